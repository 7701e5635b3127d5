"""The graph that `solve` works on."""

from __future__ import annotations

import warnings
from collections.abc import Hashable, Iterable, Sequence
from typing import Any

from hedom_cy import _restore
from hedom_cy._core.budget import Budget
from hedom_cy._core.rows import closed_neighbourhoods
from hedom_cy._core.types import Rows
from hedom_cy._errors import counted, require_known_version
from hedom_cy._io import objects
from hedom_cy._io.content import Content

# Version 1 pickled the objects themselves: `Graph._of`, `Content`, `Labels` and `Rows` stay where
# they are for its sake.
GRAPH_STATE_VERSION = 4


class Graph:
    """A graph, a hitting-set instance, a table of distances or some points, under the caller's
    labels. It never changes, and pickles.

    Make one with `read_graph` or one of the ``from_`` methods.
    """

    _content: Content
    _cached: tuple[bool, Rows] | None

    def __init__(self) -> None:
        raise TypeError("make a Graph with Graph.from_edges, its sister methods, or read_graph")

    @classmethod
    def _of(cls, content: Content) -> Graph:
        graph = cls.__new__(cls)
        graph._content = content
        graph._cached = None
        return graph

    @classmethod
    def _warned_of(cls, content: Content) -> Graph:
        for warning in content.warnings:
            warnings.warn(warning, stacklevel=3)
        return cls._of(content)

    @classmethod
    def from_edges(
        cls, edges: Iterable[Any], n_vertices: int | None = None, *, directed: bool = False
    ) -> Graph:
        """From pairs: an iterable, an (m, 2) array or a data frame.

        A third entry or column holds the edges' lengths.
        With `n_vertices`, the vertices are 0 to ``n_vertices - 1``, isolated ones included.
        Without it, they are whichever hashable labels occur.

        >>> Graph.from_edges([("a", "b"), ("b", "c")])
        <Graph: 3 vertices, 2 edges>
        """
        return cls._of(
            objects.from_edges(
                objects.adapted(edges), n_vertices, bool(directed), with_lengths=True
            )
        )

    @classmethod
    def from_adjacency(cls, matrix: Any, *, directed: bool = False) -> Graph:
        """From a square matrix, dense or sparse; a non-zero entry (u, v) is an edge from u to v."""
        return cls._of(objects.from_adjacency(objects.adapted(matrix), bool(directed)))

    @classmethod
    def from_sets(cls, sets: Iterable[Iterable[Hashable]]) -> Graph:
        """A hitting-set instance: `solve` then picks at least one element of each set.

        A mapping or a Series gives the sets under their names. To pick the fewest *sets* that hold
        all the elements, which is the transposed question, use `from_coverage`.
        """
        return cls._of(objects.from_sets(objects.adapted(sets)))

    @classmethod
    def from_coverage(cls, matrix: Any, *, columns: Sequence[str | int] | None = None) -> Graph:
        """From a 0/1 table, dense, sparse or a data frame: rows are targets, columns candidates.

        `solve` then picks columns so that each row has a 1 in one of them. With `columns`, the
        table has a row for each pair: they name its candidate and its target, or count them from 1.
        To pick an *element* of each set, which is the transposed question, use `from_sets`.

        >>> Graph.from_coverage([[1, 1, 0], [0, 1, 1]])
        <Graph: 3 vertices, 2 sets>
        >>> Graph.from_coverage([("test_a", 10), ("test_a", 11), ("test_b", 11)], columns=(1, 2))
        <Graph: 2 vertices, 2 sets>
        """
        if columns is None:
            return cls._of(objects.from_coverage(objects.adapted(matrix)))
        from hedom_cy._io.objects.distances import coverage_from_long

        return cls._of(coverage_from_long(objects.adapted(matrix), columns))

    @classmethod
    def from_distances(
        cls, table: Any, *, columns: Sequence[str | int] | None = None, mutual: bool = False
    ) -> Graph:
        """From distances or similarities, dense, sparse or a data frame: rows are targets, and
        columns are candidates. `solve` then needs `distance` or `similarity`.

        With `columns`, the table has a row for each pair: they name its candidate, its target and
        its number, or count them from 1. With `mutual`, there is one set of items: a pair counts
        both ways, and each item reaches itself.

        Entries are never added up along paths. Zero is a distance; an entry that is absent, NaN
        or infinite is out of reach.

        >>> Graph.from_distances([[0, 7], [3, 9], [8, 2]])
        <Graph: 2 candidates, 3 targets, 6 pairs>
        """
        from hedom_cy._io.objects.distances import from_distances

        return cls._warned_of(from_distances(objects.adapted(table), columns, bool(mutual)))

    @classmethod
    def from_points(cls, points: Any, sites: Any = None, metric: str | None = None) -> Graph:
        """From an (n, d) array, dense or sparse, a data frame, an Arrow table or a GeoDataFrame.

        The points are the targets, and the candidates too unless `sites` are given. `solve` then
        needs `distance` or `similarity`. `metric` is "euclidean", "cosine", "jaccard" for rows of
        0 and 1, or "haversine": longitude then latitude, and distances in metres. That is the
        default where column names or a geographic CRS say that they are degrees.

        >>> Graph.from_points([[0, 0], [3, 4]])
        <Graph: 2 points>
        """
        from hedom_cy._io.points.objects import from_points

        return cls._warned_of(from_points(points, sites, metric))

    @property
    def n_vertices(self) -> int:
        return len(self._content.labels)

    @property
    def n_edges(self) -> int:
        """Edges (or arcs, sets or pairs), not counting self-loops and repeated edges."""
        return self._count_edges(self.directed, Budget())

    @property
    def directed(self) -> bool:
        return self._content.directed

    @property
    def labels(self) -> Sequence[Any]:
        """The vertices, in the order that an array of weights has to follow."""
        return self._content.labels.all

    def _is_mirrored(self, directed: bool) -> bool:
        return self._content.symmetric or not directed

    def _neighbourhoods(self, directed: bool, budget: Budget) -> Rows:
        mirror, cached = self._is_mirrored(directed), self._cached
        if cached is None or cached[0] != mirror:
            rows = closed_neighbourhoods(self.n_vertices, self._content.ends, mirror, budget)
            self._cached = cached = mirror, rows
        return cached[1]

    def _count_edges(self, directed: bool, budget: Budget) -> int:
        if (sets := self._content.sets) is not None:
            return len(sets.items) if self._content.is_table else len(sets.start) - 1
        if self._content.points is not None:
            return 0
        if self._is_mirrored(directed) and self._content.lists_all_pairs():
            return self.n_vertices * (self.n_vertices - 1) // 2
        arcs = len(self._neighbourhoods(directed, budget).items) - self.n_vertices
        return arcs // 2 if self._is_mirrored(directed) else arcs

    def _describe(self, directed: bool) -> str:
        content = self._content
        if content.points is not None:
            sites = f", {counted(self.n_vertices, 'site')}" * content.has_sides
            return counted(len(content.points), "point") + sites
        if content.is_table:
            sides = counted(self.n_vertices, "candidate" if content.has_sides else "item")
            sides += f", {counted(len(content.target_labels), 'target')}" * content.has_sides
            return f"{sides}, {counted(self._count_edges(False, Budget()), 'pair')}"
        kind = "set" if self._content.sets else "edge" if self._is_mirrored(directed) else "arc"
        n_edges = self._count_edges(directed, Budget())
        return f"{counted(self.n_vertices, 'vertex', 'vertices')}, {counted(n_edges, kind)}"

    def __reduce__(self) -> tuple[Any, ...]:
        return _restore, ("Graph", GRAPH_STATE_VERSION, self._content.state())

    @classmethod
    def _from_state(cls, version: int, state: dict[str, Any]) -> Graph:
        require_known_version("Graph", version, GRAPH_STATE_VERSION)
        return cls._of(Content.from_state(state))

    def __repr__(self) -> str:
        return f"<Graph: {self._describe(self.directed)}>"


def as_graph(source: object, of_vertices: Sequence[str], of_edges: Sequence[str]) -> Graph:
    """Anything that `solve` takes, as a Graph. The last two name the attributes to keep."""
    if isinstance(source, Graph):
        return source
    return Graph._of(objects.from_any(objects.adapted(source), of_vertices, of_edges))
