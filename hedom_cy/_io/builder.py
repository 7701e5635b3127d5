"""A graph that is put together one vertex and one edge at a time."""

import math
from array import array
from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from hedom_cy._core.floats import NARROW_FLOATS, as_lengths
from hedom_cy._core.types import Ids, Mask, Reals
from hedom_cy._labels import Labels
from hedom_cy._model import Direction, Edges, Vertices

# What formats say of an edge besides its attributes.
EDGE_FIELDS = ("id", "key", "directed", "undirected")


def as_real(value: Any) -> float:
    """NaN for what is no number. Many formats store their numbers as text."""
    try:
        return float(as_lengths(np.array(value)) if type(value) in NARROW_FLOATS else value)
    except (TypeError, ValueError, OverflowError):
        return math.nan


def as_typed(text: str, *kinds: type) -> Any:
    """As the first of these types that it fits, or else as it is."""
    for kind in kinds:
        with suppress(ValueError):
            return kind(text)
    return text


def as_reals(values: Iterable[Any]) -> Reals:
    if isinstance(values, np.ndarray) and values.dtype.kind in "biuf":
        return as_lengths(values)
    listed = list(values)
    if set(map(type, listed)) <= {int, float, type(None)}:
        with suppress(OverflowError):
            return np.array(listed, np.float64)
    return np.fromiter(map(as_real, listed), np.float64)


def stated_crs(attributes: Any) -> str | None:
    """Return the CRS among a graph's own attributes, where OSMnx puts it."""
    crs = attributes.get("crs") if isinstance(attributes, Mapping) else None
    return (
        None if crs is None or not str(crs) else f"EPSG:{crs}" if str(crs).isdecimal() else str(crs)
    )


def mixed_graph(
    vertices: Vertices, ends: Ids, numbers: dict[str, Reals], is_arc: Mask, unless_arcs: Direction
) -> Edges:
    """Among arcs, an edge becomes two. `unless_arcs` is the direction if there are none."""
    pairs, doubled = ends.reshape(-1, 2), np.flatnonzero(~is_arc & is_arc.any())
    graph = Edges(vertices, np.append(ends, pairs[doubled, ::-1]))
    graph.direction = Direction.ONE_WAY if is_arc.any() else unless_arcs
    graph.numbers = {
        name: np.append(values, values[doubled])
        for name, values in numbers.items()
        if name not in EDGE_FIELDS and not np.isnan(values).all()
    }
    return graph


class Builder:
    def __init__(self) -> None:
        self.index: dict[Hashable, int] = {}
        self._ends = array("i")
        self._is_arc = bytearray()
        self._of_vertices: dict[str, dict[int, Any]] = defaultdict(dict)
        self._of_edges: dict[str, dict[int, float]] = defaultdict(dict)
        self.vertex_defaults: dict[str, Any] = {}
        self.edge_defaults: dict[str, Any] = {}

    def vertex(self, name: Hashable, attributes: Mapping[str, Any] | None = None) -> int:
        vertex = self.index.setdefault(name, len(self.index))
        for key, value in attributes.items() if attributes else ():
            self._of_vertices[key][vertex] = value
        return vertex

    def edge(
        self,
        tail: Hashable,
        head: Hashable,
        attributes: Mapping[str, Any] | None = None,
        is_arc: bool = False,
    ) -> None:
        for key, value in attributes.items() if attributes else ():
            if not math.isnan(number := as_real(value)) or key in self.edge_defaults:
                self._of_edges[key][len(self._is_arc)] = number
        self._ends.extend((self.vertex(tail), self.vertex(head)))
        self._is_arc.append(is_arc)

    def edges(self, says_direction: bool = True, directed: bool = False) -> Edges:
        """`directed` is what the file says of a graph that has no edges."""
        vertices, numbers = Vertices(Labels(list(self.index))), {}
        for key in dict.fromkeys([*self._of_vertices, *self.vertex_defaults]):
            known, default = self._of_vertices[key], self.vertex_defaults.get(key)
            vertices.attributes[key] = [known.get(v, default) for v in range(len(self.index))]
        for key in dict.fromkeys([*self._of_edges, *self.edge_defaults]):
            numbers[key] = np.full(len(self._is_arc), as_real(self.edge_defaults.get(key)))
            numbers[key][list(self._of_edges[key])] = list(self._of_edges[key].values())
        ends, is_arc = np.array(self._ends, np.int32), np.array(self._is_arc, bool)
        stated = Direction.stated(directed and not len(is_arc))
        unless_arcs = stated if says_direction else Direction.UNSTATED
        return mixed_graph(vertices, ends, numbers, is_arc, unless_arcs)
