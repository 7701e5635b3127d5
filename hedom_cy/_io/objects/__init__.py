"""Python objects as graphs. A data frame becomes a `Table`, and follows the rules for files."""

from collections.abc import Mapping, Sequence
from typing import Any

from hedom_cy._io.findings import Findings, RefusalError
from hedom_cy._io.objects import libraries
from hedom_cy._io.objects.matrices import from_adjacency, from_coverage, from_distances
from hedom_cy._io.objects.pairs import from_edges, from_sets
from hedom_cy._io.reading import Reading
from hedom_cy._model import Edges

__all__ = [
    "from_adjacency",
    "from_any",
    "from_coverage",
    "from_distances",
    "from_edges",
    "from_sets",
]


def from_any(
    source: Any, of_vertices: Sequence[str], of_edges: Sequence[str], findings: Findings
) -> Edges:
    """`of_vertices` and `of_edges` name the attributes to keep."""
    match libraries.library_of(source):
        case "networkx":
            return libraries.from_networkx(source, of_vertices, of_edges)
        case "igraph":
            return libraries.from_igraph(source, of_vertices, of_edges)
        case "rustworkx":
            return libraries.from_rustworkx(source, of_vertices, of_edges)
        case "scipy":
            return from_adjacency(source, None, findings)
    if isinstance(source, Mapping) and not libraries.is_edge_view(source):
        raise TypeError("a mapping is not a graph: pass its edges as pairs")
    try:
        return from_edges(source, None, None, Reading(keeps_lengths=bool(of_edges)), findings)
    except RefusalError as error:
        raise RefusalError(f"{error}. Those are arguments of Graph.from_edges") from None
