"""The public functions that examine a given set of vertices."""

from collections.abc import Iterable, Mapping
from typing import Any, Unpack

from hedom_cy._core.budget import Budget
from hedom_cy._core.types import ids_in
from hedom_cy._declaration import Declaration
from hedom_cy._options import PROBLEM_OPTIONS, DominationOptions, Option
from hedom_cy._plan.service import dominators_of
from hedom_cy._problem.check import find_fault
from hedom_cy._problem.problem import Problem
from hedom_cy._questions.domination import DOMINATION
from hedom_cy._run.request import Request, refuse_unknown, request_of

CHECKING = Declaration(
    "a check",
    DominationOptions,
    arguments={"vertices": Option("vertices", "", "The chosen vertices, under their labels.")},
)


def _request(graph: Any, vertices: Iterable[Any], options: Mapping[str, Any]) -> Request:
    if vertices is None:
        raise TypeError("vertices must be a collection of vertices, not None")
    refuse_unknown(options, PROBLEM_OPTIONS)
    return request_of(CHECKING, graph, options)


@CHECKING.documents
def is_dominating(
    graph: Any, vertices: Iterable[Any], **options: Unpack[DominationOptions]
) -> bool:
    """Say whether `vertices` is a valid answer under these options. Any set within a budget is.

    With `capacity`, some assignment to them must fit. A maximum flow decides that if all loads are
    equal. Otherwise it raises TimeoutError if it can neither find one nor rule one out.

    >>> is_dominating([(1, 2), (2, 3)], [2]), is_dominating([(1, 2), (2, 3)], [2], total=True)
    (True, False)
    """
    source, terms, *_ = _request(graph, vertices, options)
    if terms.capacity is None:
        problem = Problem(source, terms, Budget())
        return find_fault(problem, problem.mask(vertices, "vertices"), Budget()) is None
    question = DOMINATION.load(terms)(source, terms, Budget())
    return bool(question.has_assignment(question.problem.mask(vertices, "vertices"), Budget()))


@CHECKING.documents
def dominators(
    graph: Any, vertices: Iterable[Any], **options: Unpack[DominationOptions]
) -> dict[Any, Any]:
    """Map each target to the nearest of `vertices` that dominates it, or to None if none does.

    Of equally near ones, it is the first in the graph's order. With `capacity`, it is the site that
    `assign` gives.

    >>> dominators([(1, 2), (2, 3), (3, 4)], [2])
    {1: 2, 2: 2, 3: 2, 4: None}
    """
    source, terms, *_ = _request(graph, vertices, options)
    problem = Problem(source, terms, Budget())
    chosen = problem.mask(vertices, "vertices")
    targets, labels = ids_in(problem.wanted | problem.short), problem.labels.all
    sites = (
        None if v < 0 else labels[v] for v in dominators_of(problem, chosen)[0][targets].tolist()
    )
    return dict(zip(problem.target_labels.names_of(targets), sites, strict=True))
