"""Python objects as graphs. No library is imported here: objects are known by their module."""

import operator
import os
from collections.abc import Hashable, Iterable, Iterator
from itertools import chain
from typing import Any

import numpy as np

from hedom_cy._core.budget import Budget
from hedom_cy._core.numbering import number_integers, number_objects
from hedom_cy._core.rows import tidy_rows
from hedom_cy._core.types import Ids
from hedom_cy._errors import InputError, brief, quote
from hedom_cy._io.content import Content
from hedom_cy._labels import Labels
from hedom_cy._limits import require_size

Array = np.ndarray[Any, Any]

GRAPH_CLASSES = {
    "networkx": {"Graph"},
    "igraph": {"Graph"},
    "rustworkx": {"PyGraph", "PyDiGraph"},
    "scipy": {"spmatrix", "sparray"},
}
# Beyond this a float no longer names one integer.
EXACT_FLOATS = 2.0**53


def library_of(source: object) -> str | None:
    for ancestor in type(source).__mro__:
        library = ancestor.__module__.partition(".")[0]
        if ancestor.__name__ in GRAPH_CLASSES.get(library, ()):
            return library
    return None


def from_any(source: Any, attribute: str | None) -> Content:
    match library_of(source):
        case "networkx":
            return from_networkx(source, [attribute] if attribute else [])
        case "igraph":
            return _from_igraph(source, attribute)
        case "rustworkx":
            return _from_rustworkx(source, attribute)
        case "scipy":
            return from_adjacency(source, directed=False)
    return from_edges(source, None, directed=False)


def from_networkx(graph: Any, attributes: Iterable[str]) -> Content:
    index = {node: k for k, node in enumerate(graph)}
    ends = number_objects(chain.from_iterable(graph.edges()), index)
    content = _with_direction(Labels(list(index)), ends, graph.is_directed())
    content.attributes = {name: [v for _, v in graph.nodes(data=name)] for name in attributes}
    return content


def _from_igraph(graph: Any, attribute: str | None) -> Content:
    known = graph.vs.attributes()
    labels = Labels(range(graph.vcount()))
    if "name" in known:
        names = graph.vs["name"]
        if len(set(names)) < len(names):
            raise InputError("the igraph graph's 'name' attribute has repeats: mend or delete it")
        labels = Labels(names)
    ends = np.array(graph.get_edgelist(), np.int32).ravel()
    content = _with_direction(labels, ends, graph.is_directed())
    if attribute is not None and attribute in known:
        content.attributes[attribute] = graph.vs[attribute]
    return content


def _from_rustworkx(graph: Any, attribute: str | None) -> Content:
    # Removed nodes leave gaps in the indices.
    indices = np.sort(np.array(graph.node_indices(), np.int64))
    ends = indices.searchsorted(np.array(graph.edge_list(), np.int64).ravel()).astype(np.int32)
    content = _with_direction(Labels(indices), ends, hasattr(graph, "in_degree"))
    if attribute:
        content.attributes[attribute] = [
            data.get(attribute) if isinstance(data, dict) else getattr(data, attribute, None)
            for data in map(graph.get_node_data, indices.tolist())
        ]
    return content


def _with_direction(labels: Labels, ends: Ids, directed: bool) -> Content:
    return Content(labels, ends, directed=directed, symmetric=not directed)


def from_adjacency(matrix: Any, directed: bool) -> Content:
    sparse = library_of(matrix) == "scipy"
    if not sparse:
        matrix = np.asarray(matrix)
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"an adjacency matrix must be square, not of shape {matrix.shape}")
    if matrix.dtype.kind not in "biufc":
        raise InputError(f"an adjacency matrix must hold numbers, not {matrix.dtype}")
    n = matrix.shape[0]
    require_size(n, 0)
    if sparse:
        matrix = _checked_coordinates(matrix)
    if np.isnan(matrix.data if sparse else matrix).any():
        raise InputError("the adjacency matrix holds NaN")
    ends = _below(np.column_stack(matrix.nonzero()).ravel(), n)
    return Content(Labels(range(n)), ends, directed=directed)


def _checked_coordinates(matrix: Any) -> Any:
    """SciPy's converters trust their arrays, so a copy is checked in full before it goes there."""
    try:
        if matrix.format == "lil" and list(map(len, matrix.rows)) != list(map(len, matrix.data)):
            raise ValueError("its rows and its data differ in length")
        matrix = matrix.copy()
        if hasattr(matrix, "check_format"):
            if (np.diff(matrix.indptr) < 0).any():
                raise ValueError("its index pointers decrease")
            matrix.check_format(full_check=True)
        matrix = matrix.tocoo()
        matrix.sum_duplicates()
    except (ValueError, IndexError, TypeError) as error:
        raise InputError(f"malformed sparse matrix: {brief(error)}") from None
    return matrix


def from_edges(edges: Any, n_vertices: int | None, directed: bool) -> Content:
    if isinstance(edges, str | bytes | os.PathLike) or hasattr(edges, "read"):
        raise TypeError("a file is not a graph: read it with read_graph first")
    if not isinstance(edges, Iterable) or library_of(edges):
        raise TypeError(f"expected a graph or pairs of vertices, not {type(edges).__name__}")
    if hasattr(edges, "columns") and hasattr(edges, "to_numpy"):
        edges = _frame_as_array(edges)
    ends = _ends_of_array(edges) if isinstance(edges, np.ndarray) else list(_ends_of_pairs(edges))
    ends = _as_integers_if_possible(ends)
    if n_vertices is not None:
        n = operator.index(n_vertices)
        if n < 0:
            raise InputError("n_vertices must not be negative")
        require_size(n, 0)
        if isinstance(ends, list):
            raise InputError(f"with n_vertices, vertices must be integers from 0 to {n - 1}")
        return Content(Labels(range(n)), _below(ends, n), directed=directed)
    ids, labels = _number(ends)
    return Content(labels, ids, directed=directed)


def from_sets(sets: Iterable[Iterable[Hashable]]) -> Content:
    members = [list(one) for one in sets]
    ids, labels = _number(_as_integers_if_possible(list(chain.from_iterable(members))))
    starts = np.cumsum([0, *map(len, members)], dtype=np.int64)
    return Content(labels, sets=tidy_rows(starts, ids, Budget()))


def _frame_as_array(frame: Any) -> Array:
    if len(frame.columns) != 2:
        raise InputError(f"a data frame of edges needs 2 columns, not {len(frame.columns)}")
    if hasattr(frame, "isna") and (missing := frame.isna().to_numpy().any(axis=1)).any():
        raise InputError(f"edge {missing.argmax()} has a missing end")
    if hasattr(frame, "iloc") and len(set(frame.dtypes)) > 1:
        # Left to itself, pandas would round large integers to a common float type.
        frame = frame.astype(object)
    return np.asarray(frame.to_numpy())


def _ends_of_array(edges: Array) -> Array | list[Any]:
    if np.ma.is_masked(edges):
        raise InputError("the edge array has masked entries")
    if edges.shape != (0,) and (edges.ndim != 2 or edges.shape[1] != 2):
        raise InputError(
            f"an edge array must have shape (m, 2), not {edges.shape}; "
            "for an adjacency matrix, use Graph.from_adjacency"
        )
    ends = np.asarray(edges).ravel()
    if ends.dtype.kind == "f":
        odd = (np.floor(ends) != ends) | (np.abs(ends.astype(float)) > EXACT_FLOATS)
        if odd.any():
            place = odd.argmax()
            raise InputError(f"edge {place // 2}: {ends[place]} is not a whole vertex number")
        return ends.astype(np.int64)
    if ends.dtype.kind in "bcV":
        raise InputError(f"an edge array cannot be of type {ends.dtype}")
    if ends.dtype.kind in "iu" and ends.max(initial=0) <= np.iinfo(np.int64).max:
        return ends.astype(np.int64, copy=False)
    return list(ends.tolist())


def _ends_of_pairs(edges: Iterable[Any]) -> Iterator[Any]:
    for place, edge in enumerate(edges):
        try:
            if isinstance(edge, str | bytes):
                raise TypeError
            tail, head = edge
        except (TypeError, ValueError):
            raise InputError(f"edge {place} is not a pair of vertices: {quote(edge)}") from None
        yield tail
        yield head


def _as_integers_if_possible(ends: Array | list[Any]) -> Array | list[Any]:
    if isinstance(ends, list) and all(
        kind is int or issubclass(kind, np.integer) for kind in set(map(type, ends))
    ):
        try:
            return np.array(list(map(int, ends)), np.int64)
        except OverflowError:
            pass
    return ends


def _number(ends: Array | list[Any]) -> tuple[Ids, Labels]:
    if not isinstance(ends, list):
        ids, distinct = number_integers(np.require(ends, np.int64, ["C", "A"]), Budget())
        return ids, Labels(distinct)
    index: dict[Hashable, int] = {}
    try:
        ids = number_objects(ends, index)
    except TypeError as error:
        raise InputError(f"vertices must be hashable: {error}") from None
    if any(name is None or (isinstance(name, float) and name != name) for name in index):
        raise InputError("None and NaN cannot be vertices: is an end missing?")
    return ids, Labels(list(index))


def _below(ends: Array, n: int) -> Ids:
    outside = (ends < 0) | (ends >= n)
    if outside.any():
        place = outside.argmax()
        raise InputError(f"edge {place // 2}: vertex {ends[place]} is not from 0 to {n - 1}")
    return ends.astype(np.int32)
