"""The maximum weight independent set: the heaviest set of which no two vertices are near."""

from typing import Any, Unpack

from hedom_cy._declaration import Declaration
from hedom_cy._options import SearchOptions, SiteOptions, ThresholdOptions, WeightOption
from hedom_cy._result import Result


class IndependentSetOptions(WeightOption, SiteOptions, ThresholdOptions, SearchOptions):
    pass


INDEPENDENT_SET = Declaration(
    "an independent set",
    IndependentSetOptions,
    f"{__name__}.question.IndependentSet",
    "Find the most vertices, or the heaviest, of which no two are adjacent or near.\n"
    "The direction of arcs is ignored.",
    reasons={"directed": "an arc either way makes two vertices adjacent"},
)


@INDEPENDENT_SET.documents
def maximum_independent_set(graph: Any, **options: Unpack[IndependentSetOptions]) -> Result:
    """Choose the most vertices, or with `weight` the heaviest, of which no two are adjacent.

    With `radius`, `distance` or `similarity`, no chosen vertex reaches another. The direction of
    arcs is ignored. For the smallest independent set that dominates, which is another question,
    use ``solve(graph, independent=True)``.

    >>> result = maximum_independent_set([(1, 2), (1, 3), (1, 4)])
    >>> result.vertices, result.optimal
    ([2, 3, 4], True)
    """
    from hedom_cy._run.driver import ask

    return ask(INDEPENDENT_SET, graph, options)
