"""The public functions."""

import os
import time
import warnings
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from hedom_cy._core.budget import Budget
from hedom_cy._graph import Graph, as_graph
from hedom_cy._io.formats import read_content
from hedom_cy._io.reading import Reading
from hedom_cy._io.source import Source
from hedom_cy._problem.check import find_fault
from hedom_cy._problem.problem import Problem
from hedom_cy._problem.terms import Terms
from hedom_cy._progress import Progress
from hedom_cy._result import Result
from hedom_cy._solve.driver import drive
from hedom_cy._solve.effort import Effort
from hedom_cy._solve.monitor import Monitor


def solve(
    graph: Any,
    *,
    algorithm: str = "auto",
    time_limit: float | None = None,
    work_limit: float | None = None,
    seed: int | None = 0,
    threads: int = 1,
    weight: Any = None,
    directed: bool | None = None,
    radius: int = 1,
    total: bool = False,
    required: Iterable[Any] | None = None,
    forbidden: Iterable[Any] | None = None,
    targets: Iterable[Any] | None = None,
    initial: Iterable[Any] | None = None,
    exact: bool = False,
    callback: Callable[[Progress], object] | None = None,
) -> Result:
    """Find a small dominating set. Memory, and the time to a first answer, are linear.

    Parameters
    ----------
    graph
        A `Graph`; a NetworkX, igraph or rustworkx graph; a SciPy sparse matrix; an (m, 2) array;
        a two-column data frame; or an iterable of pairs. It is not changed.
    algorithm
        "auto", or one of "hedom5", "greedy-ln" and "annealing" (arXiv:2511.11605).
    time_limit
        Wall seconds. With no limit of either kind: at most 10 s, and less once the search settles.
    work_limit
        Counted steps, about 10^8 a second. With no time limit, each run gives the same answer.
    seed, threads
        A seed of None is a fresh one. Only "auto" uses more than one thread.
    weight
        Vertex costs: an array in the order of the vertices, a mapping, or a node attribute's name.
    directed
        An arc u -> v lets u dominate v. By default, what the graph says.
    radius
        A vertex dominates all within this many hops.
    total
        A vertex does not dominate itself.
    required, forbidden, targets
        Vertices that must be chosen; that must not be; the only ones that need dominating.
    initial
        Vertices to start from. If they are a valid answer, the result costs no more.
    exact
        Go on until the answer is proven, or a given limit ends the run. Needs the `exact` extra.
    callback
        Gets a `Progress` a few times a second, on this thread. A true return value stops the run.

    Raises
    ------
    InputError
        The graph or an option cannot be used.
    InfeasibleError
        No set is valid. Both are subclasses of ValueError.

    Examples
    --------
    >>> path = [(1, 2), (2, 3), (3, 4), (4, 5), (5, 6)]
    >>> result = solve(path)
    >>> result.vertices, result.optimal
    ([2, 5], True)
    """
    if callback is not None and not callable(callback):
        raise TypeError("callback must be a function")
    monitor = Monitor(time.monotonic(), callback, is_signalled=lambda: False)
    effort = Effort(
        algorithm=algorithm,
        time_limit=time_limit,
        work_limit=work_limit,
        seed=int.from_bytes(os.urandom(8)) if seed is None else seed,
        threads=threads,
        exact=exact,
    )
    effort.check()
    terms = Terms(weight, directed, radius, total, required, forbidden, targets)
    return drive(as_graph(graph, weight), terms, effort, initial, monitor)


def is_dominating(
    graph: Any,
    vertices: Iterable[Any],
    *,
    weight: Any = None,
    directed: bool | None = None,
    radius: int = 1,
    total: bool = False,
    required: Iterable[Any] | None = None,
    forbidden: Iterable[Any] | None = None,
    targets: Iterable[Any] | None = None,
) -> bool:
    """Whether `vertices` is a valid answer under these options, which are those of `solve`.

    Weights are checked, but make no set valid or invalid.

    >>> is_dominating([(1, 2), (2, 3)], [2]), is_dominating([(1, 2), (2, 3)], [2], total=True)
    (True, False)
    """
    if vertices is None:
        raise TypeError("vertices must be a collection of vertices, not None")
    terms = Terms(weight, directed, radius, total, required, forbidden, targets)
    problem = Problem(as_graph(graph, weight), terms, Budget())
    return find_fault(problem, problem.mask(vertices, "vertices"), Budget()) is None


def read_graph(
    path_or_file: Source,
    *,
    format: str | None = None,
    columns: Sequence[str | int] | None = None,
    header: bool | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    label_attribute: str | None = None,
    weight_attribute: str | None = None,
) -> Graph:
    """Read a graph, packed or not, in a format that is recognised from the content.

    Parameters
    ----------
    path_or_file
        A path, or an open file in binary or text mode.
    format
        To overrule: "pace", "dimacs", "mtx", "metis", "edgelist", "csv", "tsv", "excel",
        "adjlist", "matrix", "coverage", "sif", "graphml", "gml", "gexf", "pajek", "dot", "json",
        "graph6", "sparse6", "epanet", "matpower" or "orlib".
    columns, header, delimiter
        For edge lists: the two columns, by name or counted from 1; whether the first row names
        the columns; the character between them.
    encoding
        By default UTF-8, UTF-16 or UTF-32 as the file shows, or else Windows-1252.
    sheet
        Of a workbook that has several.
    label_attribute, weight_attribute
        The vertex attribute to name the vertices by, and the one with the costs that `solve`
        then uses unless it is given others.

    Warns
    -----
    UserWarning
        Another reading is plausible, or something in the file was passed over.

    Examples
    --------
    >>> import io
    >>> read_graph(io.StringIO("p ds 3 1\\n1 2\\n"))
    <Graph: 3 vertices, 1 edge>
    """
    reading = Reading(
        format, columns, header, delimiter, encoding, sheet, label_attribute, weight_attribute
    )
    content = read_content(path_or_file, reading)
    for warning in content.warnings:
        warnings.warn(warning, stacklevel=2)
    return Graph._of(content)
