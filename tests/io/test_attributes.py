"""Lengths, costs and names that a file carries."""

import io
import json

import pytest

from hedom_cy import InputError, solve
from hedom_cy._io.findings import Findings
from hedom_cy._io.weight_files import read_weights
from hedom_cy._labels import Labels
from tests.helpers import command

from .test_formats import read

pytestmark = pytest.mark.filterwarnings("error")

GRAPHML = """<?xml version="1.0" encoding="ISO-8859-2"?><graphml>
<key id="c" for="node" attr.name="cost" attr.type="double"><default>1</default></key>
<key id="n" for="node" attr.name="name" attr.type="string"/>
<graph edgedefault="undirected"><node id="0"><data key="n">Łódź</data></node>
<node id="1"><data key="n">Hub</data><data key="c">9</data></node>
<node id="2"><data key="n">Płock</data></node>
<edge source="0" target="1"/><edge source="1" target="2"/></graph></graphml>""".encode("iso-8859-2")


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("from,to,metres\n1,2,2.5\n2,3,4\n", "metres"),
        ("from;to;metres\n1;2;2,5\nx;3;4\n", "metres"),
        ("a b 2.5\nb c 4\n", "3"),
        ("1 2 {'a': 1, 'length': 2.5}\n2 3 {'length': 4}\n", "length"),
        ("a b {'length': 2.5}\nb c {'length': np.float64(4.0)}\n", "length"),
        ("1 2 {'length': np.float32(2.5)}\n2 3 {'length': 4}\n", "length"),
        ("p sp 3 2\na 1 2 2.5\nc x\na 2 3 4\n", "weight"),
        ("%%MatrixMarket matrix coordinate real general\n3 3 2\n1 2 25e-1\n2 3 4\n", "weight"),
        ("0 2.5 0\n0 0 4\n0 0 0\n", "weight"),
        ("*Vertices 3\n*Edges\n1 2 2.5\n2 3 4\n", "weight"),
        ("graph { edge [len=4]; a -- b [len=2.5]; b -- c }", "len"),
        ("[JUNCTIONS]\na\nb\nc\n[PIPES]\n1 a b 2.5\n2 b c 4\n", "length"),
        ('[{"from": 1, "to": 2, "km": 2.5}, {"from": 2, "to": 3, "km": 4}]', "km"),
        (
            "graph [ node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 value 2.5 ]\n"
            "edge [ source 1 target 2 value 4 ] ]",
            "value",
        ),
        (
            '<graphml><key id="d" for="edge" attr.name="length" attr.type="string"><default>4'
            '</default></key><graph><edge source="a" target="b"><data key="d">2.5</data></edge>'
            '<edge source="b" target="c"/></graph></graphml>',
            "length",
        ),
    ],
    ids=lambda value: value[:20],
)
def test_edge_lengths_are_kept(text, name):
    assert read(text)._model.numbers[name].tolist() == [2.5, 4]


@pytest.mark.parametrize(
    "text",
    [
        "p edge 3 2\nn 1 1\nn 2 9\nn 3 1\ne 1 2\ne 2 3\n",
        "p edge 3 2\ne 1 2\ne 2 3\nv 1 1\nv 2 9\nv 3 1\n",
        "3 2 010\n1 2\n9 1 3\n1 2\n",
        "2 3\n1 9 1\n2\n1 2\n2\n2 3\n",
        "2 3\n1 1 1\n9 2 1 2\n1 1 2\n",
        "graph { node [weight=1]; 2 [weight=9]; 1 -- 2 -- 3 }",
    ],
)
def test_costs_are_never_dropped_in_silence(text):
    if text.startswith("graph"):  # whose attributes may mean anything
        with pytest.raises(InputError, match="weight_attribute='weight', or weight=False"):
            solve(read(text))
    else:
        assert solve(read(text)).vertices == [1, 3]
        assert command("-q", stdin=text.encode()).stdout == b"2\n1\n3\n"
    assert solve(read(text), weight=False).vertices == [2]
    assert command("--unweighted", "-q", stdin=text.encode()).stdout == b"1\n2\n"
    graph = read(text, weight_attribute="weight")
    assert solve(graph).vertices == [1, 3]
    assert solve(graph, weight=[1, 1, 1]).vertices == [2]


def test_names_and_costs_from_graphml():
    done = command(
        "--label-attribute", "name", "--weight-attribute", "cost", "--json", "-q", stdin=GRAPHML
    )
    assert (json.loads(done.stdout)["vertices"], done.stderr) == (["Łódź", "Płock"], b"")
    assert b"--weight-attribute cost, or --unweighted" in command("-q", stdin=GRAPHML).stderr
    with pytest.raises(InputError, match="no node attribute 'x'; it has 'name, cost'"):
        read(GRAPHML, label_attribute="x")
    with pytest.raises(InputError, match="several vertices have the 'cost'"):
        read(GRAPHML, label_attribute="cost")


def test_several_graphs_in_one_file_are_all_read():
    graphs = "".join(f'<graph><edge source="{v}" target="{v}2"/></graph>' for v in "ab")
    with pytest.warns(UserWarning, match="2 graphs"):
        assert read(f"<graphml>{graphs}</graphml>").n_edges == 2


@pytest.mark.parametrize(
    ("text", "weights"),
    [
        ("5,a\n7,b\n", [5, 7]),
        ("Price,Site\n$2.50,b\n$3,a\n", [3, 2.5]),
        ('a,"1,200.5"\nb,"1,300"\n', [1200.5, 1300]),
        ('a,"$1,200"\nb,$7\n', [1200, 7]),
        ("a;1.200,5 €\nb;1.300 €\n", [1200.5, 1300]),
        ("a;0,5\nb;1.25\n", [0.5, 1.25]),
        ("id,site,cost\n1,a,4\n2,b,6\n", [4, 6]),
    ],
)
def test_weight_files(text, weights):
    assert read_weights(io.StringIO(text), Labels(["a", "b"]), Findings()).tolist() == weights


def test_a_header_tells_costs_from_numbered_vertices():
    found = read_weights(
        io.StringIO("cost,vertex\n2,1\n3,2\n1,3\n"), Labels(range(1, 4)), Findings()
    )
    assert found.tolist() == [2, 3, 1]
