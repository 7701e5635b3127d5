"""Writing a plan loses nothing: not the file, nor a type, a shape or a CRS."""

import datetime
import json
import pickle
import sqlite3
from contextlib import closing

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from hedom_cy import Graph, InputError, assign, k_median, read_graph, solve

from ..helpers import command

geopandas, pyogrio = pytest.importorskip("geopandas"), pytest.importorskip("pyogrio")
shapely = pytest.importorskip("shapely")

BIG = 2**62 + 1
NOON = pd.Timestamp("2024-06-01 12:00+05:45")


def blocks():
    """Three squares in a row, in UTM."""
    columns = {
        "name": list("abc"),
        "big": pd.array([BIG, None, 3], "Int64"),
        "small": pd.array([1, None, 3], "Int32"),
        "flag": pd.array([True, None, False], "boolean"),
        "whole": [1.0, 2.0, 3.0],
        "code": ["10", "20", "30"],
        "seen": [NOON, pd.NaT, NOON],
    }
    squares = [shapely.box(500_000 + x, 5e6, 500_090 + x, 5e6 + 90) for x in (0, 100, 200)]
    return geopandas.GeoDataFrame(columns, geometry=squares, crs=32633)


def plan_of(graph):
    return assign(graph, solve(graph, distance=150))


def features(path, role):
    found = json.loads(path.read_text())["features"]
    return [one for one in found if one["properties"]["role"] == role]


def rows(path, query):
    with closing(sqlite3.connect(path)) as database:
        return database.execute(query).fetchall()


@pytest.fixture
def project(tmp_path):
    path = tmp_path / "project.gpkg"
    blocks().to_file(path, layer="blocks")
    with closing(sqlite3.connect(path)) as database, database:
        database.execute("CREATE TABLE styles (colour TEXT)")
        database.execute("INSERT INTO styles VALUES ('red')")
    return path


def test_other_layers_are_kept_and_ours_replaced(project):
    before = rows(project, "SELECT * FROM blocks")
    plan_of(read_graph(project, format="points")).write(project)
    done = command(project, "--format=points", "--sheet=blocks", "--distance=50", "-o", project)
    assert done.returncode == 0, done.stderr
    assert set(pyogrio.list_layers(project)[:, 0]) >= {"blocks", "sites", "targets", "trips"}
    assert rows(project, "SELECT * FROM blocks") == before
    assert rows(project, "SELECT colour FROM styles") == [("red",)]
    assert rows(project, "SELECT site FROM sites") == [("a",), ("b",), ("c",)]


def refused(plan, path, cause):
    before = path.read_bytes()
    with pytest.raises(InputError, match=cause):
        plan.write(path)
    assert path.read_bytes() == before


def test_what_would_be_lost_is_refused(project, tmp_path):
    plan = plan_of(Graph.from_points(blocks()))
    plan.write(project)
    own = pickle.loads(pickle.dumps(read_graph(project, format="points", sheet="targets")))
    refused(plan_of(own), project, "its layer 'targets' is the input")
    (pending := tmp_path / "project.gpkg-wal").touch()
    refused(plan, project, "gpkg-wal lies beside it")
    pending.unlink()
    blocks().to_file(project, layer="sites")
    refused(plan, project, "no part of an earlier plan")
    project.write_bytes(project.read_bytes()[:200])
    refused(plan, project, "cannot be read")


@pytest.mark.parametrize("name", ["points.csv", "points.geojson"])
def test_the_input_is_not_written_over(tmp_path, name):
    path = tmp_path / name
    text = "name,x,y\na,0,0\nb,100,7\n" if name.endswith("csv") else blocks().geometry.to_json()
    path.write_text(text)
    with path.open("rb") as file:
        for source in (path, file):
            refused(plan_of(read_graph(source, format="points")), path, "was read from this file")
    assert str(tmp_path).encode() not in pickle.dumps(read_graph(path, format="points"))


def test_a_failed_write_leaves_the_file_whole(project, monkeypatch):
    before, write = project.read_bytes(), pyogrio.raw.write

    def failing(*arguments, layer, **options):
        if layer == "trips":
            raise RuntimeError("the disk is full")
        write(*arguments, layer=layer, **options)

    monkeypatch.setattr(pyogrio.raw, "write", failing)
    with pytest.raises(OSError, match="the disk is full"):
        plan_of(Graph.from_points(blocks())).write(project)
    assert project.read_bytes() == before


@pytest.mark.parametrize("way", ["frame", "gpkg", "parquet"])
def test_columns_and_shapes_come_back_as_they_were(tmp_path, project, way):
    blocks().to_parquet(parquet := tmp_path / "blocks.parquet")
    source = {"gpkg": project, "parquet": parquet}.get(way)
    graph = read_graph(source, format="points") if source else Graph.from_points(blocks())
    plan = pickle.loads(pickle.dumps(plan_of(graph)))
    plan.write(package := tmp_path / "plan.gpkg")
    plan.write(text := tmp_path / "plan.geojson")
    found = rows(package, "SELECT big, small, flag, whole, code, seen FROM targets")
    assert [repr(row[:5]) for row in found[:2]] == [
        f"({BIG}, 1, 1, 1.0, '10')",
        "(None, None, None, 2.0, '20')",
    ]
    first, second, _ = (one["properties"] for one in features(text, "target"))
    assert repr([first[k] for k in ("big", "flag", "whole", "code")]) == f"[{BIG}, True, 1.0, '10']"
    for stamp in (found[0][5], first["seen"]):
        assert datetime.datetime.fromisoformat(stamp).isoformat() == NOON.isoformat()
    assert found[1][5] is second["seen"] is None
    targets = geopandas.read_file(package, layer="targets", columns=[])
    assert targets.crs == blocks().crs and targets.geom_equals(blocks().geometry).all()
    drawn = geopandas.GeoSeries(
        [shapely.geometry.shape(one["geometry"]) for one in features(text, "target")], crs=4326
    )
    assert drawn.geom_equals_exact(blocks().to_crs(4326).geometry, 1e-9).all()
    trips = geopandas.read_file(package, layer="trips")
    assert trips.length.tolist() == trips["distance"].tolist() == [100, 0, 100]


def test_lists_and_like_names_survive(tmp_path):
    frame = blocks()[["geometry"]]
    frame["stops"], frame[0], frame["0"] = [np.arange(2000)] * 3, [1, 2, 3], list("xyz")
    graph = nx.path_graph(3)
    for v in graph:
        graph.nodes[v].update(
            {"lon": v, "lat": 1, "stops": np.arange(2000), 0: v + 1, "0": "xyz"[v]}
        )
    for plan in (plan_of(Graph.from_points(frame)), assign(graph, [1])):
        plan.write(package := tmp_path / "plan.gpkg")
        plan.write(text := tmp_path / "plan.geojson")
        *_, stops, number, letter = rows(package, "SELECT * FROM targets")[2]
        assert (json.loads(stops), number, letter) == (list(range(2000)), 3, "z")
        assert list(features(text, "target")[2]["properties"].values())[-3:] == [
            list(range(2000)),
            3,
            "z",
        ]


def test_sites_in_another_crs_keep_their_shapes(tmp_path):
    graph = Graph.from_points(blocks(), blocks().to_crs(4326))
    plan_of(graph).write(package := tmp_path / "plan.gpkg")
    (site,) = geopandas.read_file(package, layer="sites", columns=[]).geometry
    assert site.equals_exact(blocks().geometry[1], 1e-3)


def test_longitudes_are_wrapped(tmp_path):
    line = {"type": "LineString", "coordinates": [[190, 10], [190.5, 10]]}
    shapes = [line, {"type": "Point", "coordinates": [179.5, 10]}]
    collection = [{"type": "Feature", "geometry": one, "properties": {}} for one in shapes]
    (source := tmp_path / "in.geojson").write_text(json.dumps({"features": collection}))
    graph = read_graph(source, format="points")
    assign(graph, [1]).write(path := tmp_path / "out.geojson")
    found = [one["geometry"]["coordinates"] for one in features(path, "target")]
    assert found == [[[-170, 10], [-169.5, 10]], [179.5, 10]]


def town(crs):
    graph = nx.path_graph(3)
    graph.graph.update({"crs": crs} if crs else {})
    for v in graph:
        graph.nodes[v].update(x=10 + v / 2, y=20.5)
    return graph


@pytest.mark.parametrize("crs", [None, "epsg:4326", "EPSG:32633"])
def test_a_crs_is_stated_or_absent(tmp_path, crs):
    nx.write_graphml(town(crs), tmp_path / "town.graphml")
    nx.write_gml(town(crs), tmp_path / "town.gml")
    (tmp_path / "town.json").write_text(json.dumps(nx.node_link_data(town(crs), edges="links")))
    for graph in (town(crs), *map(read_graph, sorted(tmp_path.glob("town.*")))):
        assign(graph, solve(graph)).write(path := tmp_path / "plan.gpkg")
        assert pyogrio.read_info(path, layer="sites")["crs"] == (crs and crs.upper())


def test_given_coordinates_bring_their_own_crs(tmp_path):
    path = tmp_path / "plan.gpkg"
    for given in (blocks(), blocks().geometry[::-1]):
        assign(town("epsg:4326"), [1], coordinates=given).write(path)
        sites = geopandas.read_file(path, layer="sites")
        assert sites.crs == blocks().crs and sites.geometry[0] == blocks().geometry[1]
    assign(town("epsg:4326"), [1], coordinates={v: (v, 9) for v in range(3)}).write(path)
    assert pyogrio.read_info(path, layer="sites")["crs"] is None


def test_numbered_sites_are_not_the_targets_of_those_numbers(tmp_path):
    table, path = Graph.from_distances([[1, 5], [2, 4], [6, 3]]), tmp_path / "plan.gpkg"
    homes, depots = {k: (k, 1) for k in range(3)}, {k: (k, 9) for k in range(2)}

    def site_with(coordinates, graph=table):
        assign(graph, k_median(graph, 1), coordinates=coordinates).write(path)
        return geopandas.read_file(path, layer="sites").geometry[0]

    assert site_with(homes) is None
    assert site_with((homes, depots)) == site_with(depots) == shapely.Point(0, 9)
    assert site_with(depots, Graph.from_distances([[0, 1], [1, 0]])).y == 9
    with pytest.raises(InputError, match="could be of either"):
        site_with(depots, Graph.from_distances([[2, 1], [1, 3]]))
    (tmp_path / "table.csv").write_text("1,5\n2,4\n6,3\n")
    flags = []
    for name, points in (("homes", homes), ("depots", depots)):
        (tmp_path / name).write_text("".join(f"{k + 1} {x} {y}\n" for k, (x, y) in points.items()))
        flags += ["--coordinates", tmp_path / name]
    done = command(
        "k-median", tmp_path / "table.csv", "--format=distances", "-k1", "-o", path, *flags
    )
    assert done.returncode == 0, done.stderr
    assert geopandas.read_file(path, layer="sites").geometry[0] == shapely.Point(0, 9)
