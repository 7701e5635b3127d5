"""Python objects as graphs, including those of a careless caller."""

import copy
import pickle
import subprocess
import sys
from collections import defaultdict

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pytest
import rustworkx
from scipy import sparse

from hedom_cy import Graph, InfeasibleError, InputError, read_graph, solve
from tests.helpers import INPUTS

# Two stars, whose centres 1 and 4 are the only minimum.
EDGES = [(1, 0), (1, 2), (1, 6), (4, 3), (4, 5), (4, 7), (2, 3)]
ARRAY = np.array(EDGES)
MATRIX = sparse.coo_array((np.ones(7), ARRAY.T), shape=(8, 8))


def read_only(array):
    array = array.copy()
    array.flags.writeable = False
    return array


def rustworkx_graph(kind):
    graph = kind()
    graph.extend_from_edge_list(EDGES)
    return graph


SOURCES = {
    "list": lambda: EDGES,
    "generator": lambda: (list(edge) for edge in EDGES),
    "sets": lambda: {frozenset(edge) for edge in EDGES},
    "fortran": lambda: np.asfortranarray(ARRAY),
    "strided": lambda: np.repeat(ARRAY, 2, axis=1)[::-1, ::2],
    "read-only": lambda: read_only(ARRAY),
    "unaligned": lambda: np.frombuffer(b"x" + ARRAY.astype("i8").tobytes(), "i8", offset=1).reshape(
        7, 2
    ),
    "frame": lambda: pd.DataFrame(EDGES, columns=["a", "b"]),
    "mixed frame": lambda: pd.DataFrame(EDGES).astype({0: "Int64", 1: "uint64"}),
    "igraph": lambda: igraph.Graph(EDGES),
    "dense": lambda: Graph.from_adjacency(MATRIX.toarray().tolist()),
    "csr_matrix": lambda: sparse.csr_matrix(MATRIX),
    **{d: lambda d=d: ARRAY.astype(d) for d in ("u1", "i2", ">i4", "u8", "f2", "f8", "O")},
    **{
        f: lambda f=f: MATRIX.asformat(f) for f in ("coo", "csr", "csc", "lil", "dok", "dia", "bsr")
    },
    **{
        k.__name__: lambda k=k: k(EDGES)
        for k in (nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph)
    },
    **{
        k.__name__: lambda k=k: rustworkx_graph(k) for k in (rustworkx.PyGraph, rustworkx.PyDiGraph)
    },
}


@pytest.mark.parametrize("name", SOURCES)
def test_each_kind_of_object(name):
    result = solve(SOURCES[name]())
    assert sorted(result.vertices) == [1, 4] and {type(v) for v in result.vertices} == {int}
    assert (result.n_vertices, result.n_edges) == (8, 7)


def test_labels_weights_and_the_input_are_kept():
    names = ["a", (1, 2), 3.5, frozenset([1]), -7, 10**30, b"x", "alone"]
    graph = nx.relabel_nodes(nx.Graph(EDGES), dict(enumerate(names)))
    graph.add_node("isolated")
    nx.set_node_attributes(graph, 1, "cost")
    graph.nodes[(1, 2)]["cost"] = graph.nodes[frozenset([1])]["cost"] = 9
    before = copy.deepcopy(graph)
    assert set(solve(graph).vertices) == {(1, 2), -7, "isolated"}
    assert set(solve(graph, weight="cost").vertices) == {"a", 3.5, b"x", -7, "isolated"}
    assert nx.utils.graphs_equal(graph, before)


def test_weights_by_label():
    dear = defaultdict(lambda: 1, {1: 9, 3: 9})
    series = pd.Series({v: 9 if v in (1, 3) else 1 for v in reversed(range(8))})
    assert (
        solve(EDGES, weight=dear).vertices == solve(EDGES, weight=series).vertices == [0, 2, 4, 6]
    )
    assert dear == {1: 9, 3: 9}


def test_direction_follows_the_object():
    inward = [(1, 0), (2, 0)]
    assert solve(nx.DiGraph(inward)).vertices == [1, 2]
    assert solve(igraph.Graph(inward, directed=True)).vertices == [1, 2]
    assert solve(inward, directed=True).vertices == [1, 2]
    assert solve(nx.DiGraph(inward), directed=False).vertices == [0]
    assert solve(nx.Graph(inward), directed=True).vertices == [0]


def test_igraph_names_and_rustworkx_gaps():
    named = igraph.Graph.TupleList([("a", "b"), ("b", "c")])
    named.vs["cost"] = [1, 5, 1]
    assert solve(named).vertices == ["b"] and solve(named, weight="cost").vertices == ["a", "c"]
    gapped = rustworkx_graph(rustworkx.PyGraph)
    gapped.remove_node(0)
    for node in gapped.node_indices():
        gapped[node] = {"cost": 2}
    result = solve(gapped, weight="cost")
    assert (result.vertices, result.cost) == ([1, 4], 4)


@pytest.mark.parametrize("shift", [-50, 2**40, 2**63, 10**30])
def test_negative_and_huge_ids_are_labels(shift):
    assert solve([(u + shift, v + shift) for u, v in EDGES]).vertices == [1 + shift, 4 + shift]


def test_stored_zeros_are_no_edges():
    matrix = sparse.coo_array(([0, 1, -1], ([0, 1, 1], [1, 2, 2])), shape=(3, 3))
    assert solve(matrix).size == 3 and matrix.nnz == 3


@pytest.mark.parametrize("empty", [[], np.empty((0, 2)), nx.Graph(), sparse.csr_array((0, 0))])
def test_empty_graphs(empty):
    result = solve(empty)
    assert (result.vertices, result.optimal) == ([], True)


def broken(form, part, place, value):
    matrix = MATRIX.asformat(form, copy=True)
    getattr(matrix, part)[place] = value
    return matrix


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: np.ones((3, 3)), "from_adjacency"),
        (lambda: np.arange(4), "shape"),
        (lambda: np.array([[0.5, 1]]), "edge 0: 0.5"),
        (lambda: np.array([[0, np.nan]]), "edge 0: nan"),
        (lambda: np.array([[0, np.inf]]), "edge 0: inf"),
        (lambda: np.ones((2, 2), bool), "bool"),
        (lambda: np.ma.masked_equal(ARRAY, 1), "masked"),
        (lambda: [(0, 1), (1, 2, 3)], "edge 1 is not a pair"),
        (lambda: ["ab"], "edge 0 is not a pair"),
        (lambda: [([0], 1)], "hashable"),
        (lambda: [(None, 1)], "None"),
        (lambda: {0: [1, 2]}, "mapping"),
        (lambda: "graph.gr", "read_graph"),
        (lambda: None, "NoneType"),
        (lambda: pd.DataFrame(np.ones((2, 1))), "2 columns"),
        (lambda: pd.DataFrame([["a", "b"], ["a", None]]), "row 1: .* one is missing"),
        (lambda: sparse.csr_array((2, 3)), "square"),
        (lambda: broken("csr", "indices", 0, 99), "malformed"),
        (lambda: broken("csr", "indices", 0, -1), "malformed"),
        (lambda: broken("csc", "indptr", 2, 10**6), "malformed"),
        (lambda: broken("csr", "indptr", -1, 10**6), "malformed"),
        (lambda: broken("coo", "row", 0, 99), "malformed"),
        (lambda: broken("lil", "rows", 1, [0, 2, 6, 7, 7, 7]), "malformed"),
        (lambda: broken("coo", "data", 0, np.nan), "NaN"),
        (lambda: Graph.from_edges([(0, 3)], 3), "vertex 3 is not from 0 to 2"),
        (lambda: Graph.from_edges([(0, -1)], 3), "vertex -1"),
        (lambda: Graph.from_edges([(0, 2**32)], 3), "vertex 4294967296"),
        (lambda: Graph.from_edges([("a", "b")], 3), "integers"),
        (lambda: Graph.from_edges([], -1), "negative"),
        (lambda: Graph.from_edges([], 10**12), "limit"),
        (lambda: Graph(), "from_edges"),
    ],
)
def test_careless_input_is_explained(make, message):
    with pytest.raises((InputError, TypeError), match=message):
        solve(make())


def test_a_graph_does_not_share_the_callers_array():
    edges = ARRAY.astype(np.int32)
    graph = Graph.from_edges(edges, 8)
    edges[:] = 10**9
    assert solve(graph).vertices == [1, 4]


def test_pickling():
    files = [read_graph(INPUTS / name) for name in ("excel_utf8.csv", "metis.graph")]
    for graph in [
        *files,
        Graph.from_edges(EDGES, directed=True),
        Graph.from_sets([["a", "b"], ["b", "c"]]),
    ]:
        result = solve(graph)
        assert solve(pickle.loads(pickle.dumps(graph))).vertices == result.vertices
        assert pickle.loads(pickle.dumps(result)) == result
    assert pickle.loads(pickle.dumps(InfeasibleError("why", "a"))).vertex == "a"


def test_no_other_library_is_imported():
    code = "import sys, hedom_cy; hedom_cy.solve([(1, 2)]); print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", code], text=True).split())
    assert "numpy" in loaded
    assert not loaded & {
        "networkx",
        "igraph",
        "rustworkx",
        "scipy",
        "pandas",
        "matplotlib",
        "highspy",
    }


@pytest.mark.parametrize(
    "mask", [np.arange(9) > 5, pd.Series(range(9)) > 5, {v: v > 5 for v in range(9)}]
)
def test_a_mask_is_not_taken_for_vertices(mask):
    with pytest.raises(InputError, match="mask"):
        solve(nx.path_graph(9), targets=mask)
    assert solve([(True, False)], required=[True]).vertices == [True]


def test_sets_under_their_names():
    assert solve(Graph.from_sets({"s1": [1, 2], "s2": [2, 3]})).vertices == [2]
    with pytest.raises(InfeasibleError, match="'s2'"):
        solve(Graph.from_sets({"s1": [1, 2], "s2": []}))
    with pytest.raises(InputError, match="set 0 is not a collection"):
        Graph.from_sets(["alice"])


@pytest.mark.parametrize("gap", [pd.NA, pd.NaT, np.float32("nan"), np.datetime64("NaT")])
def test_a_gap_is_no_vertex(gap):
    with pytest.raises(InputError, match="missing"):
        solve([("a", "b"), ("b", gap)])


def test_polars_frames():
    big = 2**53 + 1
    frame = pl.DataFrame({"a": pl.Series([big], dtype=pl.UInt64), "b": [big + 2]})
    assert Graph.from_edges(frame).labels == (big, big + 2)
    for gappy in ({"a": [1, None], "b": [2, 3]}, {"a": ["x", None], "b": [2, 3]}):
        with pytest.raises(InputError):
            solve(pl.DataFrame(gappy))


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph])
def test_an_edge_view_is_a_list_of_pairs(kind):
    graph = nx.path_graph(3, kind)
    for edges in (graph.edges, Graph.from_edges(graph.edges(data=True))):
        assert solve(edges, seed=None).size == (2 if graph.is_directed() else 1)
    assert solve(Graph.from_edges(graph.edges, directed=False)).vertices == [1]


def test_coverage_tables():
    table = pd.DataFrame([[1, 1, 0], [0, 1, 1]], columns=["p", "q", "r"])
    assert solve(Graph.from_coverage(table)).vertices == ["q"]
    for matrix in (table.to_numpy() > 0, sparse.csr_array(table.to_numpy())):
        assert solve(Graph.from_coverage(matrix), weight=[1, 3, 1]).vertices == [0, 2]
    with pytest.raises(InputError, match="0 and 1"):
        Graph.from_coverage([[250.0, 900.0]])
