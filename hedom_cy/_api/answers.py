"""The public functions that find an answer, or judge one."""

from collections.abc import Iterable, Mapping
from typing import Any, Unpack

from hedom_cy._api.options import Options, ProblemOptions, graph_and_terms, request, takes
from hedom_cy._core.budget import Budget
from hedom_cy._core.types import Mask
from hedom_cy._problem.assignment import assignment
from hedom_cy._problem.check import find_fault
from hedom_cy._problem.problem import Problem
from hedom_cy._result import Result
from hedom_cy._run.driver import drive
from hedom_cy._surveys.tradeoff import drive_budgets


@takes(Options)
def solve(graph: Any, **options: Unpack[Options]) -> Result:
    """Find a small dominating set. Memory, and the time to a first answer, are linear.

    It minimises the cost of the chosen vertices, such that each target has its demand of them
    within reach. With `share`, only that share of the targets' value must. With `budget`, it
    maximises the value of the targets that do.

    Raises InputError if the graph or an option cannot be used, and InfeasibleError if no set is
    valid. Both are subclasses of ValueError.

    >>> path = [(1, 2), (2, 3), (3, 4), (4, 5), (5, 6)]
    >>> result = solve(path)
    >>> result.vertices, result.optimal
    ([2, 5], True)
    >>> solve(path, budget=1).covered
    3
    """
    return drive(*request(graph, options))


@takes(Options)
def tradeoff(graph: Any, budgets: Iterable[float], **options: Unpack[Options]) -> list[Result]:
    """What `solve` gives for each budget, in the order given. The limits are for all together.

    A larger budget never dominates less.

    >>> [result.covered for result in tradeoff([(1, 2), (2, 3), (3, 4), (4, 5)], [0, 1, 2])]
    [0, 3, 5]
    """
    return drive_budgets(budgets, *request(graph, options))


def _judged(
    graph: Any, vertices: Iterable[Any], options: Mapping[str, Any]
) -> tuple[Problem, Mask]:
    if vertices is None:
        raise TypeError("vertices must be a collection of vertices, not None")
    problem = Problem(*graph_and_terms(graph, options), Budget())
    return problem, problem.mask(vertices, "vertices")


@takes(ProblemOptions)
def is_dominating(graph: Any, vertices: Iterable[Any], **options: Unpack[ProblemOptions]) -> bool:
    """Whether `vertices` is a valid answer under these options. Any set within a budget is.

    >>> is_dominating([(1, 2), (2, 3)], [2]), is_dominating([(1, 2), (2, 3)], [2], total=True)
    (True, False)
    """
    return find_fault(*_judged(graph, vertices, options), Budget()) is None


@takes(ProblemOptions)
def dominators(
    graph: Any, vertices: Iterable[Any], **options: Unpack[ProblemOptions]
) -> dict[Any, Any]:
    """For each target, the nearest of `vertices` that dominates it, or None if none does.

    Of equally near ones, it is the first in the graph's order.

    >>> dominators([(1, 2), (2, 3), (3, 4)], [2])
    {1: 2, 2: 2, 3: 2, 4: None}
    """
    return {
        target: nearest for target, nearest, _ in assignment(*_judged(graph, vertices, options))
    }
