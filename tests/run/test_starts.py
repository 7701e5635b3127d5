"""A start is kept unless it is beaten."""

import random
from functools import partial
from itertools import combinations

import networkx as nx
import numpy as np
import pytest
import scipy.sparse
from scipy.optimize import Bounds, LinearConstraint, milp

from hedom_cy import is_dominating, k_center, k_median, maximum_independent_set, solve, verify

RING = nx.cycle_graph(6)
QUESTIONS = {
    "plain": solve,
    "total": partial(solve, total=True),
    "independent": partial(solve, independent=True),
    "connected": partial(solve, connected=True),
    "demand": partial(solve, demand=2),
    "share": partial(solve, share=0.9),
    "budget": partial(solve, budget=2),
    "capacity": partial(solve, capacity=3),
    "centers": partial(k_center, k=2),
    "medians": partial(k_median, k=2),
    "packing": maximum_independent_set,
}


@pytest.mark.parametrize("name", QUESTIONS)
def test_each_best_answer_is_kept(name):
    best = QUESTIONS[name](RING)
    for turn in range(6):
        start = sorted((v + turn) % 6 for v in best.vertices)
        again = QUESTIONS[name](RING, initial=start)
        assert (again.vertices, again.optimal) == (start, best.optimal)


@pytest.mark.parametrize("name", ["plain", "independent", "budget", "centers", "medians"])
def test_one_fault_in_a_start_moves_nothing_elsewhere(name):
    rings = nx.disjoint_union_all([RING] * 6)
    start = [6 * k + (k + step) % 6 for k in range(6) for step in (0, 3)]
    start[1] = 1
    more = {"budget": {"budget": 12}, "centers": {"k": 12}, "medians": {"k": 12}}.get(name, {})
    result = QUESTIONS[name](rings, initial=start, **more)
    assert result.optimal and set(start[2:]) < set(result.vertices)


def test_a_site_that_would_move_far_for_nothing_stays():
    stars = nx.disjoint_union_all([nx.star_graph(n) for n in (3, 3, 3, 3, 5)])
    for kept in (0, 4, 8, 12):
        assert solve(stars, budget=2, initial=[kept, 17]).vertices == [kept, 16]


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("is_weighted", [False, True])
def test_a_changed_network_gets_few_new_vertices(seed, is_weighted):
    graph, rng = nx.random_geometric_graph(2000, 0.026, seed=seed), random.Random(seed)
    costs = np.array([rng.randint(1, 1 + is_weighted) for _ in graph])
    before = solve(graph, weight=costs)
    graph.remove_edges_from(rng.sample(list(graph.edges(before.vertices)), 7))
    after, is_new = solve(graph, weight=costs, initial=before), ~np.isin(graph, before.vertices)
    matrix = nx.to_scipy_sparse_array(graph) + scipy.sparse.eye(len(graph))
    best = milp(
        100 * costs + is_new,
        constraints=LinearConstraint(matrix, lb=1),
        integrality=np.ones(len(graph)),
        bounds=Bounds(0, 1),
        options={"mip_rel_gap": 0},
    ).x.round()
    assert after.optimal and verify(graph, after) == best @ costs
    assert is_new[after.vertices].sum() <= 2 * (best @ is_new)


@pytest.mark.parametrize("seed", range(30))
def test_no_minimum_set_of_a_small_graph_has_fewer_new_vertices(seed):
    graph, rng = nx.gnm_random_graph(9, 12, seed), random.Random(seed)
    start = set(rng.sample(range(9), 3))
    result = solve(graph, initial=start)
    minimum = [
        set(one) for one in combinations(graph, result.size) if nx.is_dominating_set(graph, one)
    ]
    assert is_dominating(graph, result)
    assert len(set(result.vertices) - start) == min(len(one - start) for one in minimum)
