"""One table of distances in every layout, and the objects that used to be misread."""

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from scipy import sparse

from hedom_cy import Graph, InputError, dominators, is_dominating, solve

from .test_formats import read
from .test_point_files import saved

pytestmark = pytest.mark.filterwarnings("error")
TABLE = np.array(
    [
        [0, 2, 30, 31, 50],
        [2, 0, 29, 33, 52],
        [30, 29, 0, 3, 40],
        [31, 33, 3, 0, 41],
        [50, 52, 40, 41, 0],
    ]
)
NAMES = list("pqrst")
FRAME = pd.DataFrame(TABLE, NAMES, NAMES)
PARTS = {
    "LOWER_ROW": lambda k: TABLE[k, :k],
    "LOWER_DIAG_ROW": lambda k: TABLE[k, : k + 1],
    "UPPER_ROW": lambda k: TABLE[k, k + 1 :],
    "UPPER_DIAG_ROW": lambda k: TABLE[k, k:],
    "FULL_MATRIX": lambda k: TABLE[k],
}


def assert_is_the_table(graph, labels=None):
    """Each pair is in reach at its distance, and not just below it."""
    assert labels is None or list(graph.labels) == list(labels)
    targets = list(dominators(graph, [], distance=0))
    assert len(targets) == graph.n_vertices == 5
    for u, v in np.argwhere(TABLE):
        for shortfall in (0, 0.5):
            terms = {"distance": TABLE[u, v] - shortfall, "targets": [targets[v]]}
            assert is_dominating(graph, [graph.labels[u]], **terms) == (not shortfall)


def distances(data, **options):
    return read(data, format="distances", **options)


@pytest.mark.parametrize("part", PARTS)
@pytest.mark.parametrize("delimiter", ["\t", " ", ","])
@pytest.mark.parametrize("top", ["", "5\n"])
@pytest.mark.parametrize("has_names", [False, True])
def test_triangles_and_phylip(part, delimiter, top, has_names):
    lines = (
        delimiter.join([*[NAMES[k]] * has_names, *map(str, PARTS[part](k))]) + "\n"
        for k in range(5)
    )
    assert_is_the_table(distances(top + "".join(lines)), NAMES if has_names else range(1, 6))


@pytest.mark.parametrize("layout", [*PARTS, "UPPER_COL", "LOWER_DIAG_COL"])
def test_tsplib(layout):
    part = PARTS[{"UPPER_COL": "LOWER_ROW", "LOWER_DIAG_COL": "UPPER_DIAG_ROW"}.get(layout, layout)]
    data = f"DIMENSION : 5\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {layout} \n"
    data += "EDGE_WEIGHT_SECTION\n"
    data += " ".join(str(one) for k in range(5) for one in part(k))
    assert_is_the_table(distances(data + "\nDISPLAY_DATA_SECTION\n1 0 0\nEOF\n"))
    with pytest.raises(InputError, match="does not fit"):
        distances(data + " 7")
    with pytest.raises(InputError, match="format='distances'"):
        read(data, format="points")


PEOPLE = [900, 20, 4000, 75, 610]
LAYOUTS = {
    "wrapped": "5\n"
    + "".join(f"{name} {a} {b} {c}\n {d} {e}\n" for name, (a, b, c, d, e) in FRAME.iterrows()),
    "as R prints it": "   p  q  r  s\nq  2\nr 30 29\ns 31 33  3\nt 50 52 40 41\n",
    "numbered": pd.DataFrame(TABLE).to_csv(index=False),
    "numbered twice": pd.DataFrame(TABLE).to_csv(),
    "Mash": "#query" + FRAME.to_csv(sep="\t"),
    "ending in commas": FRAME.to_csv(lineterminator=",\n"),
    "but for the header": FRAME.to_csv(lineterminator=";\n", sep=";").replace(";\n", "\n", 1),
    "X": FRAME.astype(str).replace("0", "X").to_csv(),
    "ids": FRAME.set_axis([101, 102, 103, 104, 105]).to_csv(index_label="Bezirk"),
    "scattered ids": FRAME.set_axis([4, 5, 9, 12, 77]).to_csv(index_label="GEOID10"),
    "facts after": FRAME.assign(Population=PEOPLE, INTPTLAT=51.2, INTPTLON=-4.3).to_csv(),
    "facts before": pd.concat(
        [pd.DataFrame({"county": list("AABBB"), "pop2020": PEOPLE}, NAMES), FRAME], axis=1
    ).to_csv(),
    "remarks": FRAME.assign(remark="checked").to_csv(),
    "names last": FRAME.assign(village=NAMES).to_csv(index=False),
    "units": FRAME.to_csv().replace("\n", "\n,[km],[km],[km],[km],[km]\n", 1),
    "bare X": FRAME.astype(str).replace("0", "X").to_csv(index=False, header=False),
    "npy": saved(lambda file: np.save(file, TABLE)),
    "Parquet": saved(FRAME.reset_index(drop=True).to_parquet),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_wide_tables(layout):
    assert_is_the_table(distances(LAYOUTS[layout]))
    if "ids" not in layout:
        assert_is_the_table(distances(LAYOUTS[layout], mutual=True))


def test_a_table_of_points_on_a_line_has_no_header():
    assert distances("0,1,2\n1,0,1\n2,1,0\n", mutual=True).n_vertices == 3


def test_a_slip_in_the_first_row_does_not_make_it_a_header():
    with pytest.raises(InputError, match="line 2: 'about 3' in column 'p' is no number"):
        distances("#query\tp\tq\tr\na\tabout 3\t1\t2\nb\t1\t2\t3\n")


def test_facts_are_kept_as_values():
    graphs = [
        Graph.from_distances(FRAME.assign(people=PEOPLE), mutual=one) for one in (False, True)
    ]
    assert "'people' as facts" in graphs[0].notes[-1]
    graphs += [distances(FRAME.assign(people=PEOPLE).to_csv(), mutual=one) for one in (False, True)]
    assert [solve(one, distance=5, budget=1, value="people").covered for one in graphs] == [
        4075
    ] * 4


@pytest.mark.parametrize("triangle", [np.triu, np.tril])
def test_a_triangle_of_zeros(triangle):
    assert_is_the_table(graph := Graph.from_distances(triangle(TABLE), mutual=True))
    assert "only zeros" in graph.notes[0]
    with pytest.raises(InputError, match="use mutual=True"):
        distances(pd.DataFrame(triangle(TABLE), NAMES, NAMES).to_csv())


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (FRAME.assign(Bewohner=np.multiply(PEOPLE, 50)).to_csv(), "'Bewohner' .* another scale"),
        ("k,p,q\n" + "".join(f"{k * k},3,4\n" for k in range(7)), "rises as ids do"),
        (",p,q\na,1,2\n#2 Road,2,1\nc,1,1\n", "line 3 would be skipped as a comment"),
    ],
)
def test_doubts(data, message):
    with pytest.raises(InputError, match=message):
        distances(data)
    distances(data, as_is=True)


def test_names_that_differ_only_by_case_stay_apart():
    with pytest.warns(UserWarning, match="differ only by case"):
        assert distances(",Mill,mill\na,1,2\nb,2,1\n").n_vertices == 2


@pytest.mark.parametrize(
    "pattern",
    [
        "S{u},{v},{far}",
        "{far},S{u},B{v}",
        "{u},{v},{far}",
        "{far},{u},{v}",
        "{k},S{u},B{v},{far}",
        "S,B{k},{far}",
        "S{u},B{v},{far},{k}",
    ],
)
def test_a_long_table_is_never_read_as_wide(pattern):
    lines = (pattern.format(k=k, u=k // 4, v=k % 4, far=1.5 + k) + "\n" for k in range(12))
    with pytest.raises(InputError, match="`columns`"):
        distances("".join(lines))


def test_arrow_tables_are_not_transposed():
    table = pa.table({"p": [1, 0, 0], "q": [1, 1, 1]})
    assert solve(Graph.from_coverage(table)).vertices == ["q"]
    assert solve(Graph.from_distances(table), distance=0, best_effort=True).short == [0]
    assert Graph.from_points(table).n_vertices == 3
    edges = pa.table({"source": ["a", "b"], "target": ["b", "c"], "length": [1, 2]})
    assert solve(edges, distance=2).vertices == ["b"]
    assert Graph.from_distances(edges, columns=("source", "target", "length")).n_edges == 2


@pytest.mark.parametrize("kind", ["float32", "Float32", "float32[pyarrow]"])
def test_narrow_floats_stand_for_their_decimals(kind):
    frame = pd.DataFrame({"p": [0.1, 0.1], "q": [0.3, 0.1]}).astype(kind)
    for table in (frame, frame.astype({"q": "float64"})):
        assert solve(Graph.from_distances(table), distance=0.1, forbidden=["q"]).size == 1
    assert solve(Graph.from_points(frame), distance=0.2).size == 1
    assert (
        solve([(0, 1)], weight=frame["p"]).cost
        == solve([(0, 1)], weight=frame["p"].array).cost
        == 0.1
    )
    edges = pd.DataFrame({"source": [0, 1], "target": [1, 2], "length": frame["p"]})
    assert solve(edges, distance=0.1).size == 1


def test_sparse_formats():
    blocks = sparse.bsr_array(np.diag([1.0, 1, 1, 1]), blocksize=(2, 2))
    assert solve(Graph.from_distances(blocks), distance=1).size == 4
    line = sparse.coo_array(np.ones(3))
    for make in (Graph.from_distances, Graph.from_points, Graph.from_coverage) * (line.ndim == 1):
        with pytest.raises(InputError, match="shape"):
            make(line)


def test_coverage_with_a_row_for_each_pair():
    pairs = {"line": [1, 2, 2, 3, 3], "test": ["a", "a", "b", "b", "a"]}
    graphs = [
        Graph.from_coverage(kind(pairs), columns=("test", "line"))
        for kind in (pd.DataFrame, pl.DataFrame, pa.table)
    ]
    graphs.append(Graph.from_coverage(zip(*pairs.values(), strict=True), columns=(2, 1)))
    graphs.append(
        read(pd.DataFrame(pairs).to_csv(index=False), format="coverage", columns="test,line")
    )
    for graph in graphs:
        assert solve(graph).vertices == ["a"] and dominators(graph, ["b"]) == {
            1: None,
            2: "b",
            3: "b",
        }
    with pytest.raises(InputError, match="the candidate and the target"):
        Graph.from_coverage(pd.DataFrame(pairs), columns=["test"])
