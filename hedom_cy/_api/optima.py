"""The public functions about all the minimum sets together."""

from collections.abc import Iterator, Mapping
from typing import Any, Unpack

from hedom_cy._api.options import Options, request, takes
from hedom_cy._classes import Classes
from hedom_cy._errors import InputError
from hedom_cy._graph import Graph
from hedom_cy._problem.terms import Terms
from hedom_cy._run.effort import Effort
from hedom_cy._run.monitor import Monitor


def _request(graph: Any, options: Mapping[str, Any]) -> tuple[Graph, Terms, Effort, Monitor]:
    asked = request(graph, options)
    if asked.initial is not None:
        raise InputError("minimum sets are classified and listed without initial")
    return asked.graph, asked.terms, asked.effort, asked.monitor


@takes(Options)
def classify(graph: Any, **options: Unpack[Options]) -> Classes:
    """Which vertices are in every minimum dominating set, in some, and in none.

    It takes the options of the plain problem. What a limit leaves unproven is `undecided`, and so
    is what hinges on sums of weights too near to tell apart.

    >>> classify([(1, 2), (1, 3), (4, 5)])
    Classes(always=[1], sometimes=[4, 5], never=[2, 3], undecided=[])
    """
    from hedom_cy._surveys.classes import drive_classes

    return drive_classes(*_request(graph, options))


@takes(Options)
def minimum_sets(graph: Any, **options: Unpack[Options]) -> Iterator[list[Any]]:
    """Every minimum dominating set, each once, found as it is asked for.

    It takes the options of the plain problem. The limits hold for the proof of the minimum, and
    anew for each later one that the list needs. TimeoutError is raised if they do not suffice.
    Where sums of weights are too near to tell apart, a RuntimeWarning says that it may lack some.

    >>> sorted(minimum_sets([(1, 2), (1, 3), (4, 5)]))
    [[1, 4], [1, 5]]
    """
    from hedom_cy._surveys.listing import drive_listing

    return drive_listing(*_request(graph, options))
