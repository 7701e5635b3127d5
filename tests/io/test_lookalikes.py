"""Tables and files whose first look misleads."""

import io

import numpy as np
import pytest

from hedom_cy import InputError, solve
from hedom_cy._io.findings import Findings
from hedom_cy._io.weight_files import read_weights

from .test_formats import read

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize("corner", ["", "species", "#OTU ID"])
@pytest.mark.parametrize(("n_rows", "n_columns", "most"), [(12, 4, 9), (40, 6, 30), (9, 3, 7)])
@pytest.mark.parametrize("name", ["sp{}", "1{}7"])
def test_a_table_of_counts_is_not_read_as_edges_in_silence(corner, n_rows, n_columns, most, name):
    counts = np.random.default_rng(0).integers(most, size=(n_rows, n_columns))
    lines = [[corner, *(f"site{letter}" for letter in "ABCDEF"[:n_columns])]]
    lines += [[name.format(k), *map(str, row)] for k, row in enumerate(counts)]
    with pytest.raises(InputError, match=r"could be a matrix|could be in"):
        read("".join(",".join(line) + "\n" for line in lines))


@pytest.mark.parametrize(
    "data",
    [
        ",a,b,c\na,X,1,0\nb,1,X,1\nc,0,1,X\n",
        "x 1 0\n1 x 1\n0 1 x\n",
        "n;a;b;c\na;--;2;0\nb;2;--;1\nc;0;1;--\n",
        'graph "a \\"b\\" {" { "x\\"y" -- z -- w }',
        'graph "a" + "b" { x -- z -- w }',
    ],
)
def test_a_path_of_three(data):
    graph = read(data)
    assert (graph.n_vertices, graph.n_edges, solve(graph).size) == (3, 2, 1)


@pytest.mark.parametrize("header", ["", "user,item,first impression,second impression\n"])
def test_remarks_that_share_values_are_not_the_ends(header):
    rng, remarks = np.random.default_rng(0), ["ok", "check later", "fine", "new", "seen", "redo"]
    ends = rng.integers(15, size=(30, 2)) + np.array([0, 100])
    data = header + "".join(f"{u},{v},{','.join(rng.choice(remarks, 2))}\n" for u, v in ends)
    with pytest.raises(InputError, match="could be in 3 and 4"):
        read(data)
    assert set(read(data, columns=(1, 2)).labels) == set(ends.ravel())


@pytest.mark.parametrize(
    ("header", "column"),
    [("site,2024", None), ("site,cost,2023", None), ("site,2024,2023", "2024")],
)
def test_a_header_of_weights_may_hold_years(header, column):
    more = ",9" * (header.count(",") - 1)
    file = io.StringIO(f"{header}\na,2000{more}\nb,3{more}\n")
    assert read_weights(file, read("a b\n")._model.labels, Findings(), column=column).tolist() == [
        2000,
        3,
    ]


def test_gml_says_of_each_edge_whether_it_is_directed():
    nodes = "".join(f"node [ id {k} ] " for k in (1, 2, 3))
    edges = "edge [ source 1 target 2 directed 0 ] edge [ source 2 target 3 directed 1 ]"
    for whole in ("directed 1", ""):
        graph = read(f"graph [ {whole} {nodes} {edges} ]")
        assert (graph.n_edges, solve(graph).vertices) == (3, [2])
