import csv
import io
import random

import pytest

from hedom_cy import InputError, read_graph, solve
from tests.fuzz import exercise
from tests.helpers import INPUTS, pace_text, random_edges
from tests.samples import CASE_SENSITIVE, EDGES, HITTING_SET, PACKERS, TEXTS, as_tar, as_zip, corpus

with open(INPUTS / "expected.csv", encoding="utf-8") as table:
    EXPECTED = list(csv.DictReader(table))
REFUSALS = {
    "pace_cut_short.gr": "promises 7 edges, the file has 4",
    "pace_zero_based.gr": "line 2: vertex 0; PACE vertices start at 1",
    "pace_vertex_too_large.gr": "line 3: vertex 18446744073709551619 is out of range",
    "labels_stay_text.csv": "as_is=True",
    "pace_huge_header.gr": "line 1: more vertices than the limit",
}
SAVED_AS = {
    "plain": str.encode,
    **{e: lambda t, e=e: t.encode(e) for e in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")},
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "no last line end": lambda text: text.rstrip("\n").encode(),
    "empty lines around": lambda text: f"\n{text}\n\n".encode(),
    "trailing blanks": lambda text: text.replace("\n", " \n").encode(),
    **{name: lambda text, pack=pack: pack(text.encode()) for name, pack in PACKERS.items()},
}


def read(data, **options):
    return read_graph(io.BytesIO(data.encode() if isinstance(data, str) else data), **options)


def edges_of(graph):
    pairs = graph._model.ends.reshape(-1, 2).tolist()
    return {frozenset(str(graph.labels[v]) for v in pair) for pair in pairs if pair[0] != pair[1]}


def as_edges(pairs):
    return {frozenset(map(str, pair)) for pair in pairs if pair[0] != pair[1]}


@pytest.mark.parametrize("row", EXPECTED, ids=lambda row: row["file"])
def test_files_as_people_save_them(row):
    if row["refusal_names"]:
        with pytest.raises(InputError, match=REFUSALS[row["file"]]):
            read_graph(INPUTS / row["file"])
    if row["vertices"]:
        result = solve(read_graph(INPUTS / row["file"], as_is=bool(row["refusal_names"])))
        assert (result.n_vertices, result.size) == (int(row["vertices"]), int(row["minimum_size"]))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", TEXTS)
def test_every_format_saved_in_every_way(name):
    for way, save in SAVED_AS.items():
        graph = read(save(TEXTS[name]))
        assert (graph.n_vertices, edges_of(graph)) == (8, as_edges(EDGES)), way
    if name not in CASE_SENSITIVE:
        assert edges_of(read(TEXTS[name].upper())) == as_edges(EDGES)


@pytest.mark.parametrize("chunk_bytes", [3, 7, 64])
def test_chunk_boundaries_do_not_matter(monkeypatch, chunk_bytes):
    monkeypatch.setattr("hedom_cy._io.source.CHUNK_BYTES", chunk_bytes)
    for text in TEXTS.values():
        for way in ("crlf", "utf-16", "utf-8-sig"):
            assert edges_of(read(SAVED_AS[way](text))) == as_edges(EDGES)


def test_hitting_sets():
    graph = read_graph(io.StringIO(HITTING_SET))
    assert (graph.n_vertices, graph.n_edges, solve(graph).size) == (5, 3, 2)


def test_a_fault_far_into_a_file_has_its_line_number():
    text = pace_text(10**5, random_edges(10**5, 10**5, seed=0))
    with pytest.raises(InputError, match="line 100002: 'x' is not a vertex number"):
        read(text + b"1 x\n")
    with pytest.raises(InputError, match="line 100001: an edge needs"):
        read(text.partition(b"\n")[2] + b"5\n")


@pytest.mark.parametrize("late", [("007", "7"), ("a", "1"), ("-5", "1"), (str(10**30), "1")])
def test_a_late_odd_label_is_kept(late):
    pairs = [*random_edges(1000, 100_000, seed=0), late]
    assert edges_of(read("".join(f"{u},{v}\n" for u, v in pairs), as_is=True)) == as_edges(pairs)


def test_code_pages():
    graph = read("Тверь;Тула\nТула;Омск\n".encode("cp1251"))
    assert graph.labels == ("Тверь", "Тула", "Омск") and "`encoding`" in graph.notes[0]
    late = ("a,b\n" * 200_000 + "東京駅,新宿駅\n新宿駅,渋谷駅\n").encode("shift_jis")
    assert read(late).labels[2:] == ("東京駅", "新宿駅", "渋谷駅")
    assert "Zürich" in read_graph(INPUTS / "excel_europe.csv").labels
    assert read("Тверь;Тула\n".encode("cp1251"), encoding="cp1251").labels == ("Тверь", "Тула")


@pytest.mark.parametrize(
    ("text", "options", "pairs"),
    [
        ("k,a,b\n1,x,y\n", {"columns": ["a", "B"]}, [("x", "y")]),
        ("1 pp 2\n2 pp 3\n", {"columns": [1, 3]}, [(1, 2), (2, 3)]),
        ("cat,dog\nx,y\n", {"header": True}, [("x", "y")]),
        ("from,to\nx,y\n", {"header": False}, [("from", "to"), ("x", "y")]),
        ("a:b\n", {"delimiter": ":"}, [("a", "b")]),
        ("n1,n2\nn2,n3\n", {}, [("n1", "n2"), ("n2", "n3")]),
        ("protein1 protein2 score\nA B 7\n", {}, [("A", "B")]),
        (
            "New York\tSan Jose\nSan Jose\tRome\n",
            {},
            [("New York", "San Jose"), ("San Jose", "Rome")],
        ),
        ('"New York" Rome\nRome Bern\n', {}, [("New York", "Rome"), ("Rome", "Bern")]),
        ("% bip unweighted\n1 1\n2 1\n", {}, [("L1", "R1"), ("L2", "R1")]),
        ("3 3\n2 3\n1 3\n1 2\n", {"format": "metis"}, [(1, 2), (1, 3), (2, 3)]),
        ("a b,c\na\xa0b,d\n", {}, [("a b", "c"), ("a b", "d")]),
        ("start end\nend x\n", {}, [("start", "end"), ("end", "x")]),
        ("from,to\n1,2\nfrom,to\n2,3\n", {}, [(1, 2), (2, 3)]),
        ("1,2\nfrom,to\n3,4\n", {}, [(1, 2), ("from", "to"), (3, 4)]),
        ("p q\nq r\n", {}, [("p", "q"), ("q", "r")]),
    ],
)
def test_layouts(text, options, pairs):
    assert edges_of(read(text, **options)) == as_edges(pairs)


def test_more_edges_than_promised_is_a_warning():
    with pytest.warns(UserWarning, match="promises 1 edges, the file has 2"):
        assert read("p ds 3 1\n1 2\n2 3\n").n_edges == 2


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "empty"),
        (b"# nothing\n\n", "no graph"),
        (b"\x89PNG\r\n\x1a\n\0\0", "PNG picture"),
        (b"1 2\n" * 500 + b"\0", "not a text file"),
        (b"p ds 3\n1 2\n", "line 1: expected a header"),
        (b"p ds -3 1\n", "line 1: '-3' is not a number of vertices"),
        (b"p ds 3 1000000000000\n1 2\n", "line 1: more edges than the limit"),
        (b"p ds " + b"9" * 5000 + b" 1\n", "line 1: more vertices"),
        (b"p ds 3 1\n1 2 3\n", "line 2: an edge has 2 vertices, but this line has 3"),
        (b"p ds 3 1\n1\n", "line 2: an edge has 2"),
        (b"p ds 3 1\n1 -2\n", "line 2: vertex -2 is out of range"),
        (b"p ds 3 1\n1 2.5\n", "line 2: '2.5' is not a vertex number"),
        (b"p ds 3 1\n1 2\np ds 3 1\n", "line 3: a second header"),
        (b"p hs 3 2\n1 4\n", "line 2: vertex 4 is out of range"),
        (b"p hs 3 2\n1 2\n", "promises 2 sets, the file has 1"),
        (b"%%MatrixMarket matrix coordinate pattern general\n2 3 0\n", "line 2: .* square"),
        (b"3 3\n2 3\n1 3\n1 2\n", "format='metis' or format='edgelist'"),
        (b"4 3\n2\n1 3\n2 4\n", "cut short"),
        (b"0,1,1,0,1\n1,0,0,1,1\n1,0,0,0,0\n", "format='coverage'"),
        (b"target,weight\na,1\n", "column 'weight' seems not to hold vertices"),
        (b"e 1 2\ne 2 3\n", "DIMACS edges with no 'p' line"),
        (b"a,b\nc,\nd,e\n", "line 2: an edge needs"),
        (b'a,b\nb,c\nc,d\nd,"e\n', "line 4: a quote"),
        (b"Rome Bern\nNew York Rome\n", "line 2: 3 columns"),
        (b'{\n "nodes": [1, 2]\n}\n', "JSON|line"),
        (b"graph [\n node [ id\n", "not valid GML"),
        (as_tar(b"1 2\n", b"1 2\n"), "several files"),
        (as_zip(b"1 2\n", b"1 2\n"), "2 files"),
    ],
    ids=lambda value: repr(value)[:40],
)
def test_bad_input_is_explained(data, message):
    with pytest.raises(InputError, match=message):
        read(data)


@pytest.mark.parametrize("packer", PACKERS)
def test_a_cut_archive_is_refused(packer):
    packed = PACKERS[packer]("".join(f"{v} {v + 1}\n" for v in range(20_000)).encode())
    with pytest.raises(InputError, match="cut short"):
        read(packed[: len(packed) // 2])


def test_an_unpackers_message_is_cut_to_a_short_line():
    packed = bytearray(as_zip(random.Random(0).randbytes(2000)))
    packed[packed.index(b"PK\x03\x04", 1) + 27] = 4  # the member's name now takes in its data
    with pytest.raises(InputError, match="damaged") as caught:
        read(bytes(packed))
    assert len(str(caught.value)) < 150


@pytest.mark.parametrize("limit", ["LONGEST_LINE", "MOST_UNPACKED_BYTES"])
def test_limits_on_text(monkeypatch, limit):
    monkeypatch.setattr(f"hedom_cy._io.source.{limit}", 1 << 20)
    with pytest.raises(InputError, match="than the limit"):
        read(PACKERS["gzip"](b"7" * (4 << 20)))


def mutate(data, rng):
    data = bytearray(data)
    pieces = [b"\n", b" ", b",", b'"', b"0", b"-", b"9" * 20, b"\xff", b"\r", b"p", b"\t", b"%"]
    for _ in range(rng.randint(1, 4)):
        place = rng.randrange(len(data) + 1)
        other = rng.randrange(len(data) + 1)
        piece = rng.choice([b"", rng.choice(pieces), rng.randbytes(1), data[other : other + 9]])
        data[place : place + rng.choice([0, 1, 1, 5, 1000])] = piece
    return bytes(data)


def test_mutated_files_are_read_or_refused():
    rng, samples = random.Random(0), corpus()
    outcomes = [exercise(mutate(rng.choice(samples), rng)) for _ in range(4000)]
    assert 500 < sum(outcomes) < 3500
