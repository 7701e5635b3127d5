"""Whatever other libraries write gives the same graph or a message, and never another graph."""

import json
import random
import warnings
from functools import partial

import igraph
import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import io as scipy_io
from scipy import sparse

from hedom_cy import InputError, read_graph

from .test_formats import as_edges, edges_of

NAMINGS = {
    "from 0": lambda k: k,
    "from 1": lambda k: k + 1,
    "sparse": lambda k: 1000 + 37 * k,
    "coded": lambda k: f"n{k}",
    "words": lambda k: "".join("bcdfg"[int(d) % 5] + "aeo"[int(d) // 5] for d in f"{k:02}"),
    "spaced": lambda k: f"Old Town {k}",
    "tuples": lambda k: divmod(k, 3),
}
WEIGHINGS = {
    "none": None,
    "small": lambda rng: rng.randint(1, 9),
    "large": lambda rng: rng.randint(100, 5000),
    "real": lambda rng: round(rng.uniform(0.1, 9), 3) + 0.0001,
}


def random_graph(seed):
    rng = random.Random(seed)
    n = rng.choice([5, 6, 8, 12, 20, 40])
    graph = nx.gnm_random_graph(n, rng.randint(n, 2 * n), seed, directed=rng.random() < 0.3)
    name, weigh = rng.choice(list(NAMINGS.values())), rng.choice(list(WEIGHINGS.values()))
    for _, _, data in graph.edges(data=True) if weigh else ():
        data["weight"] = weigh(rng)
    return nx.relabel_nodes(graph, name)


def as_json(convert):
    return lambda graph, path: path.write_text(json.dumps(convert(graph), default=str))


def through_igraph(method):
    def write(graph, path):
        other = igraph.Graph.from_networkx(
            nx.relabel_nodes(graph, str), vertex_attr_hashable="name"
        )
        if method in ("write_lgl", "write_ncol") and " " in other.vs["name"][0]:
            del other.vs["name"]
        extra = {"source": 0, "target": 1, "capacity": [1] * len(graph.edges)}
        getattr(other, method)(str(path), **(extra if method == "write_dimacs" else {}))

    return write


def edge_frame(graph, names):
    frame = nx.to_pandas_edgelist(graph)
    return frame.set_axis(names[: frame.shape[1]], axis=1)


def through_pandas(frame_of, method, **options):
    def write(graph, path):
        frame = frame_of(nx.relabel_nodes(graph, lambda v: v if isinstance(v, int) else str(v)))
        with open(path, "wb" if method in ("to_excel", "to_pickle", "to_xml") else "w") as file:
            getattr(frame, method)(file, **options)

    return write


def through_scipy(save, convert):
    def write(graph, path):
        with open(path, "w" if save is scipy_io.hb_write else "wb") as file:
            save(file, convert(nx.to_scipy_sparse_array(graph)))

    return write


def undirected(write):
    return lambda graph, path: write(nx.convert_node_labels_to_integers(nx.Graph(graph)), path)


WRITERS = {
    **{
        f"networkx {write.__name__} {delimiter!r}": partial(write, delimiter=delimiter)
        for write in (
            nx.write_adjlist,
            nx.write_multiline_adjlist,
            nx.write_edgelist,
            nx.write_weighted_edgelist,
        )
        for delimiter in " ,\t"
    },
    "networkx bare edges": partial(nx.write_edgelist, data=False),
    "networkx bare adjlist": lambda g, path: path.write_text("\n".join(nx.generate_adjlist(g))),
    "networkx gml": lambda graph, path: nx.write_gml(nx.relabel_nodes(graph, str), path),
    "networkx graphml": nx.write_graphml,
    "networkx gexf": nx.write_gexf,
    "networkx pajek": nx.write_pajek,
    "networkx dot": nx.nx_pydot.write_dot,
    "networkx graph6": undirected(nx.write_graph6),
    "networkx bare graph6": undirected(partial(nx.write_graph6, header=False)),
    "networkx sparse6": undirected(partial(nx.write_sparse6, header=False)),
    "networkx node-link": as_json(partial(nx.node_link_data, edges="edges")),
    "networkx links": as_json(partial(nx.node_link_data, edges="links")),
    "networkx adjacency": as_json(nx.adjacency_data),
    "networkx cytoscape": as_json(nx.cytoscape_data),
    "networkx dict of lists": as_json(lambda g: nx.to_dict_of_lists(nx.relabel_nodes(g, str))),
    "networkx text": lambda g, path: path.write_text(
        "\n".join(nx.generate_network_text(g)), "utf-8"
    ),
    "networkx latex": lambda g, path: path.write_text(
        nx.to_latex(nx.convert_node_labels_to_integers(g))
    ),
    **{
        f"igraph {name}": through_igraph(f"write_{name}")
        for name in "adjacency dimacs dot edgelist gml graphml graphmlz leda lgl ncol pajek".split()
    },
    **{
        f"pandas {kind} {sep!r} {index=} {header=}": through_pandas(
            frame_of, "to_csv", sep=sep, index=index, header=header
        )
        for kind, frame_of in {
            "edges": nx.to_pandas_edgelist,
            "odd names": partial(edge_frame, names=["Giver", "Taker", "km"]),
            "adjacency": nx.to_pandas_adjacency,
            "0/1 adjacency": partial(nx.to_pandas_adjacency, weight=None, dtype=int),
        }.items()
        for sep in ",; \t"
        for index in (True, False)
        for header in (True, False)
        if sep in ", " or index == header
    },
    **{
        f"pandas json {orient}": through_pandas(nx.to_pandas_edgelist, "to_json", orient=orient)
        for orient in ("records", "columns", "index", "split", "table", "values")
    },
    **{
        f"pandas {method}": through_pandas(nx.to_pandas_edgelist, method)
        for method in ("to_excel", "to_html", "to_string", "to_pickle")
    },
    "pandas json lines": through_pandas(
        nx.to_pandas_edgelist, "to_json", orient="records", lines=True
    ),
    "pandas xml": through_pandas(nx.to_pandas_edgelist, "to_xml", parser="etree"),
    "pandas adjacency to_excel": through_pandas(nx.to_pandas_adjacency, "to_excel"),
    "scipy mmwrite": through_scipy(scipy_io.mmwrite, sparse.coo_array),
    "scipy mmwrite dense": through_scipy(scipy_io.mmwrite, lambda matrix: matrix.toarray()),
    "scipy npz": through_scipy(sparse.save_npz, sparse.csr_array),
    "scipy savemat": through_scipy(scipy_io.savemat, lambda matrix: {"A": matrix}),
    "scipy hb": through_scipy(
        scipy_io.hb_write, lambda matrix: sparse.csc_array(matrix, dtype=float)
    ),
    "numpy savetxt": through_scipy(np.savetxt, lambda matrix: matrix.toarray()),
}
NEVER_READ = [
    "text",
    "latex",
    "leda",
    "lgl",
    "pickle",
    "html",
    "xml",
    "npz",
    "savemat",
    "hb",
    "lists",
    "lines",
    "columns",
    "index",
    "split",
    "table",
]


def outcome(graph, write, path):
    """ "same", "message" or "other"."""
    with warnings.catch_warnings(action="ignore"):
        write(graph, path)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            found = read_graph(path)
        except InputError:
            return "message"
    # Some writers drop the labels, and number the vertices in their order.
    for names in (
        graph,
        *(range(base, base + len(graph)) for base in (0, 1)),
        [f"n{k}" for k in range(len(graph))],
    ):
        same = nx.relabel_nodes(graph, dict(zip(graph, map(str, names), strict=True)))
        if edges_of(found) == as_edges(same.edges) and set(map(str, found.labels)) <= set(same):
            return "same"
    return "message" if caught else "other"


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("writers") / "graph"


@pytest.mark.parametrize("name", WRITERS)
def test_never_another_graph(name, path):
    outcomes = []

    @settings(max_examples=15, derandomize=True, deadline=None, database=None)
    @given(st.integers(0, 10**6))
    def write_and_read(seed):
        outcomes.append(outcome(random_graph(seed), WRITERS[name], path))
        assert outcomes[-1] != "other"

    write_and_read()
    if not name.endswith(tuple(NEVER_READ)):
        assert "same" in outcomes
