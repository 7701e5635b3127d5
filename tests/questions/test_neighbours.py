"""k-center and the largest independent set. The audit checks both against brute force."""

import json
import math
import pickle

import networkx as nx
import numpy as np
import pytest
from scipy.spatial.distance import cdist, pdist

from bench.audit.neighbours import judge_independent_set
from hedom_cy import (
    Graph,
    InfeasibleError,
    InputError,
    is_dominating,
    k_center,
    maximum_independent_set,
)
from hedom_cy._distances.distances import Reach
from hedom_cy._distances.points import reach
from tests.helpers import command, pace_text

POINTS = np.random.default_rng(0).random((400, 2))


def test_generation_comes_near_the_proven_least_distance(monkeypatch):
    least = k_center(Graph.from_points(POINTS), 4, work_limit=1e9)
    monkeypatch.setattr(Reach, "suits_listing", lambda *_: False)
    found = k_center(Graph.from_points(POINTS), 4, work_limit=3e7)
    assert (
        least.optimal
        and found.distance_bound <= least.distance <= found.distance < 1.1 * least.distance
    )
    assert found.distance == pytest.approx(cdist(POINTS, POINTS[found.vertices]).min(axis=1).max())


def test_k_center_counts_hops_and_repeats_under_a_work_limit():
    result = k_center(nx.path_graph(21), 3, work_limit=1e7)
    assert (result.distance, result.distance_bound, result.upper_bound) == (3, 3, None)
    assert pickle.loads(pickle.dumps(result)) == result
    first, second = (k_center(Graph.from_points(POINTS), 30, work_limit=1e7) for _ in "12")
    assert first.vertices == second.vertices


def test_a_k_that_is_too_small_is_told_how_many_are_needed():
    with pytest.raises(InfeasibleError, match="3 vertices are needed"):
        k_center([(1, 2), (3, 4), (5, 6)], 2)
    with pytest.raises(InfeasibleError, match="2 vertices are required"):
        k_center([(1, 2)], 1, required=[1, 2])


@pytest.mark.parametrize(
    "solve",
    [
        lambda g, **o: k_center(g, 30, **o),
        lambda g, **o: maximum_independent_set(g, distance=0.2, **o),
    ],
)
def test_a_callback_ends_an_endless_search(solve):
    graph = Graph.from_points(np.random.default_rng(0).random((1500, 2)))
    result = solve(graph, time_limit=math.inf, callback=lambda progress: progress.phase == "search")
    assert result.stop_reason == "callback" and not result.optimal


def test_known_independence_numbers():
    for graph, size in [
        (nx.petersen_graph(), 4),
        (nx.cycle_graph(101), 50),
        (nx.grid_2d_graph(9, 9), 41),
    ]:
        result = maximum_independent_set(graph)
        assert (result.size, result.upper_bound, result.optimal) == (size, size, True)
        assert is_dominating(graph, result.vertices, independent=True)


def test_pairs_that_do_not_fit_still_give_a_maximal_set(monkeypatch):
    monkeypatch.setattr(reach, "most_entries_at_hand", lambda: 2000)
    result = maximum_independent_set(Graph.from_points(POINTS), distance=0.2, work_limit=1e6)
    assert pdist(POINTS[result.vertices]).min() > 0.2 and not result.optimal
    assert cdist(POINTS, POINTS[result.vertices]).min(axis=1).max() <= 0.2
    assert judge_independent_set(0, "small")


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda: k_center([(1, 2)], 1, weight=[1, 2]), "does not take weight"),
        (lambda: k_center([(1, 2)], 1, distance=3), "finds the distance"),
        (lambda: k_center(Graph.from_sets([[1]]), 1), "no distances"),
        (lambda: maximum_independent_set([(1, 2)], demand=2), "does not take demand"),
        (lambda: maximum_independent_set(Graph.from_distances([[1]]), distance=1), "mutual"),
    ],
)
def test_refusals(ask, message):
    with pytest.raises(InputError, match=message):
        ask()


def test_the_commands_and_their_checks(tmp_path):
    (tmp_path / "path.gr").write_bytes(pace_text(7, [(v, v + 1) for v in range(6)]))

    def run(line):
        return command(*line.split(), cwd=tmp_path)

    assert b"within 3 hops, proven" in run("k-center path.gr -k 1 -o one --plot one.png").stderr
    assert b"valid: 1 vertex, within 3 hops" in run("verify path.gr one -k 1").stderr
    assert run("verify path.gr one -k 1 --radius 2").returncode == 1
    run("independent-set path.gr --json -o most --plot most.png")
    assert json.loads((tmp_path / "most").read_text())["upper_bound"] == 4
    assert run("verify path.gr most --independent-set").returncode == 0
    assert b"too near" in run("verify path.gr most --independent-set --radius 2").stderr
    assert run("verify path.gr most -k 3").returncode == 1


@pytest.mark.parametrize("dimensions", [2, 12])
def test_sites_in_crowded_places_keep_to_the_terms(dimensions):
    """Four tight clouds, far apart: an answer has a site in each."""
    rng = np.random.default_rng(0)
    points = 100 * np.eye(12)[[0, 1]].repeat(2, axis=0)[:, :dimensions] * [[1], [-1], [1], [-1]]
    points = points.repeat(600, axis=0) + rng.random((2400, dimensions))
    terms = {"required": [0], "forbidden": range(1, 2400, 2)}
    result = k_center(Graph.from_points(points), 4, work_limit=3e7, **terms)
    distances = np.linalg.norm(points[:, None] - points[::2], axis=2).reshape(4, 600, 4, 300)
    radii = [distances[k, :, k].max(axis=0) for k in range(4)]
    least = max(radii[0][0], *(one.min() for one in radii[1:]))
    assert 0 in result.vertices and not any(v % 2 for v in result.vertices) and result.size == 4
    assert result.distance_bound <= least * (1 + 1e-9)
    assert result.distance == pytest.approx(least)
