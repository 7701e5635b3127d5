"""Files of points and of distances."""

import io
import json

import numpy as np
import pandas as pd
import pytest

from hedom_cy import InputError, dominators, solve
from tests.helpers import command

from .test_formats import read

pytestmark = pytest.mark.filterwarnings("error")
TSPLIB = (
    "NAME : t\nDIMENSION : 3\nEDGE_WEIGHT_TYPE : EUC_2D\n"
    "NODE_COORD_SECTION\n1 0 0\n2 3 4\n3 6 8\nEOF\n"
)


def geojson(kind="Point"):
    shapes = [{"type": kind, "coordinates": [x, 0]} for x in (0, 4e-5, 8e-5)]
    features = [
        {"geometry": s, "properties": {"name": n}} for s, n in zip(shapes, "abc", strict=True)
    ]
    return json.dumps({"type": "FeatureCollection", "features": features})


def saved(save):
    save(file := io.BytesIO())
    return file.getvalue()


NPY = saved(lambda file: np.save(file, [[0, 0], [3, 4], [6, 8]]))


@pytest.mark.parametrize(
    ("data", "middle"),
    [
        ("name,x,y,cost\na,0,0,90\nb,3,4,1\nc,6,8,50\n", "b"),
        ("y;x;id\n0;0;7\n4,0;3,0;8\n8;6;9\n", 8),
        ("0 0\n3 4\n6 8\n", 2),
        ("a 0 0 1\nb 3 4 1\nc 6 8 1\n", "b"),
        (",0,1\n0,0,0\n1,3,4\n2,6,8\n", 1),
        ("id,e1,e2,weight\na,0,0,90\nb,3,4,1\nc,6,8,50\n", "b"),
        ("lat,lon\n0,0\n0,0.00004\n0,0.00008\n", 2),
        (TSPLIB, 2),
        (geojson(), "b"),
        (NPY, 1),
        (saved(pd.DataFrame({"x": [0, 3, 6], "y": [0, 4, 8]}, index=list("abc")).to_excel), "b"),
    ],
    ids=lambda value: repr(value)[:20],
)
def test_points(data, middle):
    graph = read(data, format="points")
    assert solve(graph, distance=5).vertices == [middle] and solve(graph, distance=4).size == 3


@pytest.mark.parametrize(
    ("data", "options", "expected"),
    [
        (",p,q\na,0,9\nb,,2\n", {}, {"a": "p", "b": "q"}),
        ("p;q\na;0;9\nb;NA;2,5\n", {}, {"a": "p", "b": "q"}),
        ("id,7,8\n1,0,9\n2,inf,2\n", {}, {1: 7, 2: 8}),
        ("0 9\n9 2\n", {}, {1: 1, 2: 2}),
        ("km,shop,home\n0,p,a\n9,q,a\n2,q,b\n", {"columns": "shop,home,km"}, {"a": "p", "b": "q"}),
        ("1 1 0\n2 1 9\n2 2 2\n", {"columns": [1, 2, 3]}, {1: 1, 2: 2}),
        (",b,a\na,9,0\nb,0,9\n", {"mutual": True}, {"a": "a", "b": "b"}),
        ("a b 9\na c 9\n", {"mutual": True}, {"a": "a", "b": "b", "c": "c"}),
    ],
)
def test_distances(data, options, expected):
    graph = read(data, format="distances", **options)
    assert dominators(graph, solve(graph, distance=5).vertices, distance=5) == expected


@pytest.mark.parametrize(
    ("data", "format", "message"),
    [
        ("id,x,y\na,1,2\nb,,3\n", "points", "line 3: the coordinate 'x' is missing"),
        ("id,lon,lat\na,37.7,-122.4\n", "points", "swapped"),
        (geojson("Polygon"), "points", "feature 1: not valid GeoJSON"),
        (TSPLIB.replace("3 6 8\n", ""), "points", "DIMENSION"),
        (NPY[:-9], "points", "not an array"),
        (",p,q\na,1,far\n", "distances", "line 2: 'far' in column 'q' is no number"),
        (",p,p\na,1,2\n", "distances", "'p' is repeated"),
        ("from,to,km\na,b,1\n", "distances", "a row for each pair.*`columns`"),
        *(
            (one, None, "format='points'")
            for one in (TSPLIB, geojson(), NPY, "id,x,y\na,1.5,2.5\n")
        ),
    ],
    ids=lambda value: repr(value)[:20],
)
def test_refusals(data, format, message):
    with pytest.raises(InputError, match=message):
        read(data, format=format)


def test_a_table_of_distances_that_is_given_as_a_graph_names_its_format():
    rows = (f"{u}," + ",".join(str(abs(ord(u) - ord(v))) for v in "abcd") + "\n" for u in "abcd")
    with pytest.raises(InputError, match="format='distances'"):
        solve(read(",a,b,c,d\n" + "".join(rows)))


def test_a_plan_from_the_command_line(tmp_path):
    (tmp_path / "homes.csv").write_text("name,x,y,people\na,0,0,5\nb,3,4,6\nc,50,0,7\n")
    (tmp_path / "shops.csv").write_text("name,x,y,rent\np,0,0,2\nq,50,1,\n")
    (tmp_path / "some.txt").write_text("p\n")
    question = (
        "homes.csv --format points --sites shops.csv --distance 5 --budget 2 --candidates some.txt "
        "--value-attribute people --weight-attribute rent"
    ).split()
    done = command(*question, *"-o plan --assign who.csv --plot map.svg".split(), cwd=tmp_path)
    assert (
        b"dominating 11, proven" in done.stderr
        and b"left out" in (tmp_path / "map.svg").read_bytes()
    )
    rows = (tmp_path / "who.csv").read_text().split()[1:]
    assert [row.rsplit(",", 4)[0] for row in rows] == ["a,p,0", "b,p,5", "c,,"]
    assert command("verify", question[0], "plan", *question[1:], cwd=tmp_path).returncode == 0


@pytest.mark.parametrize(
    ("data", "format"),
    [
        ("name,x,y\na,0,0\nb,3,4\nTotal,3,4\n", "points"),
        (",A,B\nx,1,2\ny,3,4\nSum,4,6\n", "distances"),
    ],
)
def test_a_row_of_totals_is_no_place(data, format):
    assert len(dominators(read(data, format=format), [], distance=1)) == 2
    assert len(dominators(read(data, format=format, as_is=True), [], distance=1)) == 3
    with pytest.raises(InputError, match="seems to hold totals"):
        read(data[:-4] + "8,9\n", format=format)


def test_a_word_above_the_numbers_of_a_long_table_is_its_header():
    graph = read("site,home,metres\nA,x,\nA,y,3\nB,x,5\n", format="distances", columns=[1, 2, 3])
    assert (list(graph.labels), graph.n_edges) == (["A", "B"], 2)
