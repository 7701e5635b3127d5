"""The public functions for two questions next to domination."""

import math
from typing import Any, Unpack

from hedom_cy._api.options import Options, request, takes
from hedom_cy._errors import InputError
from hedom_cy._result import Result

SEARCH_OPTIONS = "time_limit work_limit seed threads initial exact callback"


@takes(
    Options,
    f"directed required forbidden candidates targets length demand share value {SEARCH_OPTIONS}",
)
def k_center(graph: Any, k: int, **options: Unpack[Options]) -> Result:
    """At most k vertices that dominate within the least distance; in hops, if there are no lengths.

    The result's `distance` is that of the worst-served target, and no k vertices do with less than
    `distance_bound`. Required vertices count towards k. With `demand`, it is the distance to a
    target's second nearest, and so on. With `share`, the farthest targets may be left out.

    Raises InfeasibleError, which says how many are needed, if k cannot reach all the targets.

    >>> result = k_center([(1, 2, 5), (2, 3, 5), (3, 4, 1), (4, 5, 9)], 2)
    >>> result.distance, result.optimal
    (6, True)
    """
    from hedom_cy._surveys.k_center.driver import drive_k_center

    if options.get("distance") is not None:
        raise InputError("k-center finds the distance, and does not take one")
    if options.get("radius", 1) != 1 or options.get("similarity") is not None:
        raise InputError("k-center finds the distance, and takes no radius or similarity")
    return drive_k_center(k, *request(graph, {**options, "distance": math.inf}))


@takes(
    Options,
    f"weight radius distance length similarity required forbidden candidates {SEARCH_OPTIONS}",
)
def maximum_independent_set(graph: Any, **options: Unpack[Options]) -> Result:
    """The most vertices, or with `weight` the heaviest, of which no two are adjacent.

    With `radius`, `distance` or `similarity`, no two are within that. No independent set is larger
    than the result's `upper_bound`. For the smallest one that dominates, which is another question,
    use ``solve(graph, independent=True)``.

    >>> result = maximum_independent_set([(1, 2), (1, 3), (1, 4)])
    >>> result.vertices, result.optimal
    ([2, 3, 4], True)
    """
    from hedom_cy._surveys.independent_set.driver import drive_independent_set

    return drive_independent_set(*request(graph, options))
