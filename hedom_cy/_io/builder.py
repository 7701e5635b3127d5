"""A graph that is put together one vertex and one edge at a time."""

import math
from array import array
from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from hedom_cy._core.floats import NARROW_FLOATS, as_lengths
from hedom_cy._core.types import Reals
from hedom_cy._io.content import Content
from hedom_cy._labels import Labels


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
    return np.fromiter(map(as_real, values), np.float64)


class Builder:
    def __init__(self, format_name: str) -> None:
        self._format = format_name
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

    def content(self, says_direction: bool = True, directed: bool = False) -> Content:
        """Among arcs, an edge becomes two. If the format cannot say, `--directed` decides."""
        is_arc = np.array(self._is_arc, bool)
        directed = bool(is_arc.any()) if len(is_arc) else directed
        ends = np.array(self._ends, np.int32).reshape(-1, 2)
        doubled = np.flatnonzero(~is_arc & directed)
        content = Content(
            Labels(list(self.index)),
            np.concatenate([ends, ends[doubled, ::-1]]).ravel(),
            directed=directed,
            symmetric=says_direction and not directed,
            format=self._format,
        )
        for key in dict.fromkeys([*self._of_vertices, *self.vertex_defaults]):
            known, default = self._of_vertices[key], self.vertex_defaults.get(key)
            content.attributes[key] = [known.get(v, default) for v in range(len(self.index))]
        for key in dict.fromkeys([*self._of_edges, *self.edge_defaults]):
            values = np.full(len(ends), as_real(self.edge_defaults.get(key)))
            values[list(self._of_edges[key])] = list(self._of_edges[key].values())
            if not np.isnan(values).all():
                content.edge_attributes[key] = np.concatenate([values, values[doubled]])
        return content
