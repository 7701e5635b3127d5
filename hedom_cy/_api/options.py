"""The options that the public functions share, declared and documented once."""

import inspect
import os
import time
from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple, TypedDict, TypeVar

from hedom_cy._graph import Graph, as_graph
from hedom_cy._problem.lengths import USUAL_NAMES
from hedom_cy._problem.terms import Terms
from hedom_cy._progress import Progress
from hedom_cy._run.effort import Effort
from hedom_cy._run.monitor import Monitor

Function = TypeVar("Function", bound=Callable[..., Any])


class ProblemOptions(TypedDict, total=False):
    """
    graph
        A `Graph`; a NetworkX, igraph or rustworkx graph; a SciPy sparse matrix; an (m, 2) array;
        a data frame of edges; or an iterable of pairs. It is not changed.
    weight
        Vertex costs: an array in the order of the vertices, a mapping, or a node attribute's name.
    directed
        An arc u -> v lets u dominate v. By default, what the graph says.
    radius
        A vertex dominates all within this many hops.
    distance, length
        Or all within this length of path; and the edge attribute with the lengths. By default
        that is "length", else "weight", else a third column or a matrix's entries.
    similarity
        Or where the table's entry, the edge's number or the cosine is at least this.
    total
        A vertex does not dominate itself.
    required, forbidden, targets
        Vertices that must be chosen; that must not be; the only ones that need dominating.
    candidates
        The only vertices that may be chosen. The others need no weight.
    demand, best_effort
        How many chosen vertices each target needs: a number, or given as weights are. With
        `best_effort`, one that cannot have so many gets all it can, and is listed in `short`.
    budget, share, value
        Dominate the most value for at most this cost; or at least this share of it, from 0 to 1,
        for the least. Values are given as weights are, and are 1 by default.
    connected, independent
        The chosen vertices are connected within each component; or no two of them are adjacent.
        That is the smallest such set: for the largest, see `maximum_independent_set`.
    """

    weight: Any
    directed: bool | None
    radius: int
    total: bool
    required: Iterable[Any] | None
    forbidden: Iterable[Any] | None
    targets: Iterable[Any] | None
    distance: float | None
    length: str | None
    demand: Any
    best_effort: bool
    budget: float | None
    share: float | None
    value: Any
    connected: bool
    independent: bool
    similarity: float | None
    candidates: Iterable[Any] | None


class Options(ProblemOptions, total=False):
    """
    algorithm
        "auto", or one of "hedom5", "greedy-ln" and "annealing" (arXiv:2511.11605).
    time_limit
        Wall seconds. With no limit of either kind: at most 10 s, and less once the search settles.
    work_limit
        Counted steps, about 10^8 a second. With no time limit, each run gives the same answer.
    seed, threads
        A seed of None is a fresh one. Only "auto" uses more than one thread.
    initial
        Vertices to start from. If they are a valid answer, the result is no worse.
    exact
        Go on until the answer is proven, or a given limit ends the run. Needs the `exact` extra.
    callback
        Gets a `Progress` a few times a second, on this thread. A true return value stops the run.
    """

    algorithm: str
    time_limit: float | None
    work_limit: float | None
    seed: int | None
    threads: int
    initial: Iterable[Any] | None
    exact: bool
    callback: Callable[[Progress], object] | None


DEFAULTS = Terms._field_defaults | Effort._field_defaults | {"initial": None, "callback": None}


def takes(kind: Any, only: str = "") -> Callable[[Function], Function]:
    """Spell the options out in a function's signature and its docstring; perhaps `only` these."""
    hints = {k: hint for k, hint in kind.__annotations__.items() if not only or k in only.split()}

    def spell_out(function: Function) -> Function:
        signature = inspect.signature(function)
        named = [
            inspect.Parameter(
                name, inspect.Parameter.KEYWORD_ONLY, default=DEFAULTS[name], annotation=hint
            )
            for name, hint in hints.items()
        ]
        parameters = [*list(signature.parameters.values())[:-1], *named]
        function.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
        texts = [
            inspect.cleandoc(one.__doc__ or "") for one in dict.fromkeys([ProblemOptions, kind])
        ]
        if only:
            texts = [f"graph, {', '.join(hints)}\n    As for `solve`."]
        heading = f"{inspect.cleandoc(function.__doc__ or '')}\n\nParameters\n----------"
        function.__doc__ = "\n".join([heading, *texts])
        return function

    return spell_out


def _refuse_unknown(options: Mapping[str, Any], kind: Any) -> None:
    for name in options.keys() - kind.__annotations__.keys():
        raise TypeError(f"got an unexpected keyword argument {name!r}")


def graph_and_terms(source: object, options: Mapping[str, Any]) -> tuple[Graph, Terms]:
    _refuse_unknown(options, ProblemOptions)
    terms = Terms(**options)
    terms.check()
    of_edges = [
        name for option, names in USUAL_NAMES.items() if terms.uses(option) for name in names
    ]
    graph = as_graph(
        source, terms.vertex_attributes(), [terms.length] if terms.length else of_edges
    )
    return graph, terms


class Request(NamedTuple):
    graph: Graph
    terms: Terms
    effort: Effort
    initial: Iterable[Any] | None
    monitor: Monitor


def request(source: object, options: Mapping[str, Any]) -> Request:
    _refuse_unknown(options, Options)
    given: dict[str, Any] = DEFAULTS | dict(options)
    if given["callback"] is not None and not callable(given["callback"]):
        raise TypeError("callback must be a function")
    monitor = Monitor(time.monotonic(), given["callback"], is_signalled=lambda: False)
    if given["seed"] is None:
        given["seed"] = int.from_bytes(os.urandom(8))
    effort = Effort(*map(given.__getitem__, Effort._fields))
    effort.check()
    graph, terms = graph_and_terms(source, {name: given[name] for name in Terms._fields})
    return Request(graph, terms, effort, given["initial"], monitor)
