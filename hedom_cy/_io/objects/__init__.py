"""Python objects as graphs."""

from collections.abc import Mapping, Sequence
from typing import Any

from hedom_cy._io.content import Content
from hedom_cy._io.objects import libraries
from hedom_cy._io.objects.frames import adapted
from hedom_cy._io.objects.matrices import from_adjacency, from_coverage
from hedom_cy._io.objects.pairs import from_edges, from_sets

__all__ = ["adapted", "from_adjacency", "from_any", "from_coverage", "from_edges", "from_sets"]


def from_any(source: Any, of_vertices: Sequence[str], of_edges: Sequence[str]) -> Content:
    """The last two arguments name the attributes to keep."""
    match libraries.library_of(source):
        case "networkx":
            return libraries.from_networkx(source, of_vertices, of_edges)
        case "igraph":
            return libraries.from_igraph(source, of_vertices, of_edges)
        case "rustworkx":
            return libraries.from_rustworkx(source, of_vertices, of_edges)
        case "scipy":
            return from_adjacency(source, directed=False)
    if isinstance(source, Mapping) and not libraries.is_edge_view(source):
        raise TypeError("a mapping is not a graph: pass its edges as pairs")
    return from_edges(source, None, directed=False, with_lengths=bool(of_edges))
