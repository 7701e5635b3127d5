"""The public functions that examine a given set of vertices."""

from collections.abc import Iterable, Mapping
from typing import Any, Unpack

from hedom_cy._core.budget import Budget
from hedom_cy._core.types import Mask, ids_in
from hedom_cy._declaration import Declaration
from hedom_cy._options import PROBLEM_OPTIONS, DominationOptions, Option
from hedom_cy._plan.service import nearest_dominators
from hedom_cy._problem.check import find_fault
from hedom_cy._problem.problem import Problem
from hedom_cy._run.request import refuse_unknown, request_of

CHECKING = Declaration(
    "a check",
    DominationOptions,
    arguments={"vertices": Option("vertices", "", "The chosen vertices, under their labels.")},
)


def _posed(graph: Any, vertices: Iterable[Any], options: Mapping[str, Any]) -> tuple[Problem, Mask]:
    if vertices is None:
        raise TypeError("vertices must be a collection of vertices, not None")
    refuse_unknown(options, PROBLEM_OPTIONS)
    request = request_of(CHECKING, graph, options)
    problem = Problem(request.graph, request.terms, Budget())
    return problem, problem.mask(vertices, "vertices")


@CHECKING.documents
def is_dominating(
    graph: Any, vertices: Iterable[Any], **options: Unpack[DominationOptions]
) -> bool:
    """Say whether `vertices` is a valid answer under these options. Any set within a budget is.

    >>> is_dominating([(1, 2), (2, 3)], [2]), is_dominating([(1, 2), (2, 3)], [2], total=True)
    (True, False)
    """
    return find_fault(*_posed(graph, vertices, options), Budget()) is None


@CHECKING.documents
def dominators(
    graph: Any, vertices: Iterable[Any], **options: Unpack[DominationOptions]
) -> dict[Any, Any]:
    """Map each target to the nearest of `vertices` that dominates it, or to None if none does.

    Of equally near ones, it is the first in the graph's order.

    >>> dominators([(1, 2), (2, 3), (3, 4)], [2])
    {1: 2, 2: 2, 3: 2, 4: None}
    """
    problem, chosen = _posed(graph, vertices, options)
    targets, labels = ids_in(problem.wanted | problem.short), problem.labels.all
    sites = (
        None if v < 0 else labels[v]
        for v in nearest_dominators(problem, chosen)[0][targets].tolist()
    )
    return dict(zip(problem.target_labels.names_of(targets), sites, strict=True))
