"""Who goes where, against distances that are worked out here, and the files and maps of a plan."""

import csv
import json
import os
import shutil
import subprocess
from random import Random

import geopandas
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

from bench.audit.questions import SmallCase
from bench.shapes.places import KINDS, SHAPES, Places
from hedom_cy import (
    Graph,
    InfeasibleError,
    InputError,
    assign,
    k_center,
    maximum_independent_set,
    solve,
)
from tests.helpers import ROOT, command

pytestmark = pytest.mark.filterwarnings("error")
FRAME = pd.DataFrame(
    {
        "lon": [4.301, 4.3032, 4.3051, 4.362, 4.3641, 4.441],
        "lat": [51.201, 51.2018, 51.2003, 51.2305, 51.2311, 51.1702],
        "people": [5, 6, 7, 8, 9, 1],
        "zip": ["0012", "=1+1", "Zürich", None, "1e5", "7"],
        "Site": 0.5,
    },
    index=list("abcdef"),
)
TOWNS = geopandas.GeoDataFrame(
    FRAME.iloc[:, 2:], geometry=geopandas.points_from_xy(FRAME.lon, FRAME.lat), crs=4326
)
TERMS = {"distance": 250, "value": "people", "budget": 2, "required": ["b"]}


def plan_of(towns):
    graph = Graph.from_points(towns)
    return assign(graph, solve(graph, **TERMS), **TERMS)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("shape", SHAPES)
def test_the_tables_agree_with_the_distances(shape, kind):
    places, values = Places(shape, kind, 200), np.random.default_rng(0).integers(1, 9, 200)
    limit = places.limit(0.04)
    terms = places.within(limit) | {
        "value": values,
        "budget": 5,
        "required": [3],
        "work_limit": 1e5,
    }
    result = solve(places.graph, **terms)
    plan = assign(places.graph, result, **terms)
    targets, sites = pd.DataFrame(plan.targets), pd.DataFrame(plan.sites).set_index("site")
    assert list(targets) == ["target", "site", "distance", "value", "served"]
    assert list(sites) == ["required", "n_targets", "load", "mean_distance", "max_distance"]
    nearest = places.nearest(result.vertices)
    assert np.allclose(targets.distance, nearest) and (targets.served == (nearest <= limit)).all()
    assert np.allclose(places.far(targets.site)[np.arange(200), np.arange(200)], nearest)
    assert sites.load.sum() == result.covered and sites.index[sites.required].tolist() == [3]
    for site, own in targets[targets.served].groupby("site"):
        expected = (
            len(own),
            own.value.sum(),
            np.average(own.distance, weights=own.value),
            own.distance.max(),
        )
        assert sites.loc[site].iloc[1:].tolist() == pytest.approx(expected)


@pytest.mark.parametrize("goal", ["cover", "demand", "budget"])
def test_served_means_the_whole_demand(goal):
    for seed in range(150):
        case = SmallCase(goal, seed)
        chosen = Random(seed).choice(case.all_sets)
        table = assign(case.graph, chosen, **case.options).targets
        for target, served in zip(table["target"], table["served"], strict=True):
            _, need, is_whole = case.targets[target]
            assert served == (is_whole and sum(case.reaches(u, target) for u in chosen) >= need)


def test_each_question_brings_its_own_reach():
    path = nx.path_graph(7, nx.DiGraph)
    assert assign(path, k_center(path, 2)).sites["max_distance"] in ([2, 3], [3, 2])
    assert all(assign(path, maximum_independent_set(path, required=[1])).targets["served"])
    assert assign(path, [3]).targets["site"] == [None] * 3 + [3] * 4
    assert all(assign(Graph.from_points(FRAME), ["a"]).targets["served"])
    assert assign(Graph.from_sets({"s": [1, 2], "t": [2], "u": [3]}), [2]).targets["site"] == [
        2,
        2,
        None,
    ]
    assert assign([(1, 2)], []).sites["site"] == []
    alike = Graph.from_points([[1, 0], [1, 1], [0, 1]], metric="cosine")
    assert assign(alike, [1], similarity=0.7).sites["max_distance"] == [pytest.approx(0.5**0.5)]


@pytest.mark.parametrize("crs", [4326, 4807, 32631])
@pytest.mark.parametrize("suffix", ["gpkg", "GeoJSON"])
def test_layers_read_back(suffix, crs, tmp_path):
    towns, path = TOWNS.to_crs(crs), tmp_path / f"plan.{suffix}"
    path.write_text("old")
    plan_of(towns).write(path)
    if suffix == "gpkg":
        sites, targets = (geopandas.read_file(path, layer=one) for one in ("sites", "targets"))
    else:
        features = geopandas.GeoDataFrame.from_features(json.loads(path.read_bytes()), crs=4326)
        sites, targets = (features[features.role == one] for one in ("site", "target"))
    assert targets.crs.to_epsg() == (crs if suffix == "gpkg" else 4326)
    assert np.allclose(targets.to_crs(4326).get_coordinates(), FRAME[["lon", "lat"]], 0, 1e-7)
    assert (sites.load.tolist(), sites.required.tolist()) == ([18, 17], [True, False])
    assert targets.zip.fillna("").tolist() == FRAME.zip.fillna("").tolist()
    assert targets.Site_input.tolist() == [0.5] * 6 and os.listdir(tmp_path) == [path.name]
    if shutil.which("ogrinfo"):
        shown = subprocess.run(["ogrinfo", "-al", path], capture_output=True, encoding="utf-8")
        assert not shown.stderr and shown.stdout.count("POINT") == 8 and "= Zürich" in shown.stdout


def test_a_graph_is_placed_by_its_attributes_or_by_a_mapping(tmp_path):
    graph, path = nx.path_graph([(0, 0), (0, 1), (0, 2)]), tmp_path / "plan.gpkg"
    for plan in (assign(graph, [(0, 1)]), assign(Graph.from_points(np.eye(5)), [0])):
        with pytest.raises(InputError, match="needs coordinates"):
            plan.write(path)
    with pytest.raises(InputError, match="needs coordinates"):
        assign(graph, [(0, 1)]).plot()
    where = {(0, 0): (0, 0), (0, 1): (0, 50)}
    assign(graph, [(0, 1)], coordinates=where).write(path)
    assert geopandas.read_file(path, layer="targets").geometry.isna().tolist() == [
        False,
        False,
        True,
    ]
    for (x, y), record in graph.nodes(data=True):
        record.update(lon=x, lat=y, street="High")
    assign(graph, [(0, 1)]).write(path)
    assert geopandas.read_file(path, layer="sites")[["site", "street"]].values.tolist() == [
        ["(0, 1)", "High"]
    ]


@pytest.fixture
def run(tmp_path):
    FRAME.to_csv(tmp_path / "towns.csv", index_label="name")
    shutil.copy(ROOT / "examples/streets.csv", tmp_path)
    return lambda line: command(*line.split(), cwd=tmp_path)


def test_the_command_writes_what_the_name_says(run, tmp_path):
    question = "--format points --distance 250 --budget 2 --value-attribute people"
    done = run(f"towns.csv {question} -o plan.geojson --assign who.csv")
    assert b"largest 212.9; largest load 18" in done.stderr
    features = json.loads((tmp_path / "plan.geojson").read_bytes())["features"]
    assert len(features) == 2 and features[0]["properties"]["zip"] == "=1+1"
    assert run(f"verify towns.csv plan.geojson {question}").returncode == 0
    header, *rows = csv.reader((tmp_path / "who.csv").read_text().splitlines())
    assert header[:3] == ["target", "dominator", "distance"] and rows[1][:3] == ["b", "b", "0"]
    assert rows[5][1:3] == ["", ""] and rows[5][3] in "de" and float(rows[5][4]) > 8000
    run("k-center towns.csv --format points -k 2 --assign plan.gpkg")
    assert geopandas.read_file(tmp_path / "plan.gpkg", layer="targets").zip[0] == "0012"


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("streets.csv -t inf -o plan.geojson", b"needs coordinates"),
        ("towns.csv --format points --distance 9 --assign plan.shp", b".shp is not written"),
        ("towns.csv --format points --distance 9 --json -o plan.gpkg", b"--json does not write"),
        ("classify towns.csv --format points --distance 9 -o plan.gpkg", b"does not write a GIS"),
    ],
)
def test_refusals_come_before_the_search(run, line, message, tmp_path):
    done = run(line)
    assert done.returncode == 2 and message in done.stderr and not list(tmp_path.glob("plan*"))


def test_required_sites_count_against_a_budget():
    with pytest.raises(InfeasibleError, match="for 1 more than them, give a budget of 3"):
        solve([(1, 2), (3, 4)], required=[1, 3], budget=1)


def test_the_map_is_drawn_on_the_callers_axes():
    figure = Figure()
    other, ax = figure.subplots(1, 2)
    assert plan_of(TOWNS).plot(ax) is ax and not other.has_data()
    legend = [text.get_text() for text in ax.get_legend().get_texts()]
    assert legend == [
        "served, shaded by site (5, worth 35)",
        "left out (1, worth 1)",
        "area shows value",
        "new site (1)",
        "required site (1)",
    ]
    assert [bar.txt_label.get_text() for bar in ax.artists] == ["2 km"]


@pytest.mark.parametrize("n", [1, 20, 6000])
@pytest.mark.parametrize("shape", SHAPES)
def test_every_shape_can_be_drawn(shape, n, tmp_path):
    places, figure = Places(shape, "points", n), Figure(layout="constrained")
    assign(places.graph, range(0, n, 30), distance=0.02).plot(figure.add_subplot())
    figure.savefig(tmp_path / "map.png", dpi=40)


def test_a_map_goes_across_the_date_line():
    graph, ax = (
        Graph.from_points([[179.5, 0], [-179.5, 0.5]], metric="haversine"),
        Figure().add_subplot(),
    )
    assert np.ptp(assign(graph, [0]).plot(ax).get_xlim()) < 2
