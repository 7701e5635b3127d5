"""Which distances a graph and its terms call for, and within what limit a vertex dominates."""

import math
import operator
from functools import partial

from hedom_cy._core.budget import Budget
from hedom_cy._core.floats import as_limit
from hedom_cy._distances.distances import Distances
from hedom_cy._distances.graphs import HopDistances, LengthDistances
from hedom_cy._distances.lengths import edge_numbers, has_lengths, name_of_edge
from hedom_cy._errors import InputError
from hedom_cy._graph import Graph
from hedom_cy._problem.terms import Terms

FOR_GRAPHS_ONLY = "directed radius total targets distance similarity connected independent"
FOR_EDGES_ONLY = "directed radius total length connected independent"


def _refuse_misfits(graph: Graph, terms: Terms) -> None:
    content = graph._content
    if content.has_distances:
        kind = "a table of distances" if content.is_table else "points"
        terms.refuse(FOR_EDGES_ONLY, f"{{}} is for graphs, and does not apply to {kind}")
        if terms.measure == "hops":
            raise InputError(f"for {kind}, say what is near enough with distance or similarity")
    elif content.sets is not None:
        terms.refuse(FOR_GRAPHS_ONLY, "options such as {} do not apply to hitting sets")
        if terms.measure != "hops":
            raise InputError(
                "a hitting set has no distances; for a table of them, use --format distances"
            )
    if content.points is not None and terms.similarity is not None:
        if content.metric not in ("cosine", "jaccard"):
            raise InputError(
                f"similarity needs the metric cosine or jaccard; {content.metric} has a distance"
            )
        if terms.similarity > 1:
            raise InputError(
                f"no {content.metric} similarity is above 1, as {terms.similarity:g} is"
            )


def distances_of(graph: Graph, terms: Terms, budget: Budget) -> Distances:
    """A question that takes no radius measures a graph in hops if it has no lengths."""
    _refuse_misfits(graph, terms)
    content, n, total = graph._content, graph.n_vertices, bool(terms.total)
    mirrored, is_similarity = graph._is_mirrored(terms.directed), terms.measure == "similarity"
    # The first three are imported only when used, to keep start-up short.
    if content.sparse:
        from hedom_cy._distances.points.sparse import SparseDistances

        return SparseDistances(content)
    if content.points is not None:
        from hedom_cy._distances.points.reach import PointDistances

        return PointDistances(content)
    if content.is_table or content.sets is not None or is_similarity:
        from hedom_cy._distances.tables import Membership, table_distances

        if content.sets is not None and not content.is_table:
            return Membership(content.sets, n, budget)
        return table_distances(content, terms.length, is_similarity, mirrored, total)
    is_asked = terms.length is not None or (
        terms.distance is not None and terms.declaration.takes("radius")
    )
    if terms.measure == "distance" and (is_asked or has_lengths(content)):
        lengths = edge_numbers(content, terms.length, "distance")
        return LengthDistances(
            content.ends, lengths, n, mirrored, total, partial(name_of_edge, content)
        )
    return HopDistances(graph._neighbourhoods(terms.directed, budget), mirrored, total)


def limit_of(terms: Terms, distances: Distances) -> float:
    if terms.measure == "similarity":
        return distances.similarity_at_zero + as_limit(-terms.similarity)
    if terms.measure == "hops":
        return operator.index(terms.radius)
    return math.inf if terms.distance is None else as_limit(terms.distance)
