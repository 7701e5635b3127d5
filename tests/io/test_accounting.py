"""All of the input is used, or harmless, or named; and numbers are read by one set of rules."""

import io

import networkx as nx
import pandas as pd
import pytest

from hedom_cy import InputError, solve
from hedom_cy._io.answers import format_csv
from hedom_cy._io.tables.numbers import notation_of
from tests.helpers import command

from .test_formats import as_edges, edges_of, read

pytestmark = pytest.mark.filterwarnings("error")
PIPES = "[JUNCTIONS]\nA 0\nB 0\n[PIPES]\nP A B 10 1 1 0 {}\n"
PATH = "".join(f"{v},{v + 1},5\n" for v in range(30))


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("a,b\n#b,c\nb,d\n", "1 row behind a comment sign"),
        ("from,to\na,b\nc,\nd,\n", "2 rows with one end"),
        (PIPES.format("Closed"), "1 closed link"),
        (PIPES.format("Open") + "[STATUS]\nP closed\n", "1 closed link"),
        (PIPES.format("Open"), "feet"),
        (PIPES.format("Open") + "[OPTIONS]\nUnits LPS\n", "metres"),
        ("*Vertices 2\n*Edges\n1 2\n*Partition p\n*Vertices 2\n1\n2\n", "'*Partition'"),
        ('{"nodes": [1, 2], "links": [[1, 2]], "hyperedges": [[1, 2]]}', "'hyperedges'"),
        ('<gexf><graph><node id="a" start="1"/></graph></gexf>', "times"),
    ],
)
def test_what_is_passed_over_is_in_the_note(text, note):
    assert note in "; ".join(read(text).notes)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("from,to\na,b\n#rain,b\nb,c\n", "line 3 would be skipped as a comment"),
        (PIPES.format("Open") + "[LINKS]\nQ A B\n", r"\[LINKS\]"),
        ("mpc.bus = [1 1; 2 1];\nmpc.branch = [1 2];\nmpc.branch(1, :) = [];\n", "line 3"),
        ("graph [ node [ id 1 ] ] graph [ ]", "holds 2 graphs"),
        ("a,a\nb,b\nc,c\nd,e\n", "one vertex twice"),
        ("name,team\nana,x\nbo,x\ncy,y\n", "a row for each vertex"),
        (PATH + "made,by,(hand)\n", "line 31: 'made'"),
        ("".join(f"s{i},t{j},{i + j}.5\n" for i in range(4) for j in range(5)), "every pair"),
        ("from,to\nana,bo\nbo,NULL\n", "marks a gap"),
    ],
)
def test_a_doubt_is_a_refusal_that_as_is_settles(text, message):
    with pytest.raises(InputError, match=f"{message}.*as_is=True"):
        solve(read(text))
    solve(read(text, as_is=True))


@pytest.mark.parametrize(
    ("text", "edges"),
    [
        ("from,to\nAO,NA\nBW,NA\nAO,ZM\n", [("AO", "NA"), ("BW", "NA"), ("AO", "ZM")]),
        ("id,from,to\n#1,a,b\n#2,b,c\n", ["ab", "bc"]),
        ("name,hv_bus,lv_bus\nt1,1,5\nt2,1,6\nt3,2,7\n", ["15", "16", "27"]),
        ("3 3\n0 1 0\n1 0 1\n0 1 0\n", ["12", "23"]),
        (",a,b,c\na,0,2,0\nb,2,0,1\nc,0,1,0\nSum,2,3,1\n", ["ab", "bc"]),
    ],
)
def test_read_in_silence(text, edges):
    assert edges_of(read(text)) == as_edges(edges)


def test_a_workbook_names_the_sheets_that_it_passes_over():
    book = io.BytesIO()
    with pd.ExcelWriter(book) as writer:
        for name in ("Edges", "Old edges", "Notes"):
            pd.DataFrame({"from": [1], "to": [2]}).to_excel(writer, sheet_name=name)
    assert read(book.getvalue()).notes[-1] == "passed over the sheet 'Old edges'"


def test_an_empty_file_of_targets_gets_a_warning(tmp_path):
    (tmp_path / "targets.txt").write_text("# none yet\n")
    done = command("--targets", tmp_path / "targets.txt", "-q", stdin=b"p ds 2 1\n1 2\n")
    assert done.stdout == b"0\n" and b"lists no vertex" in done.stderr


@pytest.mark.parametrize(
    ("cells", "delimiter", "numbers"),
    [
        ("1,300 2.5", "\t", [1300, 2.5]),
        ("1,300 2,5", "\t", [1.3, 2.5]),
        ("1.300 2,5", ";", [1300, 2.5]),
        ("1,300 1,200,000", ",", [1300, 1_200_000]),
        ("$1,300 950", ",", [1300, 950]),
        ("1,300 2,400", ";", [1.3, 2.4]),
        ("12.500 950", ",", [12.5, 950]),
        ("1,300 950", ";", None),
        ("12.500 950", ";", None),
        ("1,300 2,400", "\t", None),
    ],
)
def test_a_column_says_what_its_marks_mean(cells, delimiter, numbers):
    notation = notation_of(cells.split(), delimiter)
    rows = (f'{k}{delimiter}{k + 1}{delimiter}"{cell}"\n' for k, cell in enumerate(cells.split()))
    text = delimiter.join(["from", "to", "length\n"]) + "".join(rows)
    graph = read(text if delimiter == "," else text.replace('"', ""))
    if numbers is None:
        with pytest.raises(InputError, match=r"line 2: .* for thousands"):
            solve(graph, distance=1)
    else:
        assert list(map(notation.parse, cells.split())) == numbers
        assert graph._model.numbers["length"].tolist() == numbers


def test_gml_goes_by_its_labels_unless_ids_are_asked_for():
    text = 'graph [ node [ id 7 label "R&amp;D" w 5e-05 ] node [ id 8 label "b" w -Inf ] ]'
    assert read(text).labels == ("R&D", "b")
    assert read(text, label_attribute="id").labels == (7, 8)
    assert read(text)._model.vertices.attributes["w"] == [5e-05, -float("inf")]


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph])
@pytest.mark.parametrize("write", [nx.write_gml, nx.write_gexf])
def test_numbers_and_directions_survive(write, kind):
    graph, file = kind(), io.BytesIO()
    graph.add_nodes_from((name, {"size": 1e-5 * k}) for k, name in enumerate(["é", 'a"b', "c"]))
    graph.add_weighted_edges_from([("é", "c", 2.5e20), ('a"b', "c", 3)])
    write(graph, file)
    found = read(file.getvalue())
    assert (found.labels, found.directed) == (tuple(graph), graph.is_directed())
    assert found._model.vertices.attributes["size"] == [0, 1e-5, 2e-5]
    assert found._model.numbers["weight"].tolist() == [2.5e20, 3]


def test_no_two_labels_come_out_the_same_in_csv_and_none_controls_a_terminal():
    labels = ["=1+1", "'=1+1", "''=1+1", "\x1b[2J", '"\\u001b[2J"', "\x9b1m", "a\rb", "'a"]
    cells = [format_csv([[label]]).decode().removesuffix("\r\n") for label in labels]
    assert len(set(cells)) == len(labels) and all(map(str.isprintable, cells))
