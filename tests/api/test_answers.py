"""A Result remembers its question, and may be given wherever vertices are."""

import dataclasses
import json
import pickle
import random
import subprocess
import sys
from collections import defaultdict
from functools import partial

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse

import hedom_cy
from hedom_cy import (
    Graph,
    InputError,
    Result,
    assign,
    classify,
    dominators,
    is_dominating,
    k_center,
    k_median,
    maximum_independent_set,
    solve,
    tradeoff,
    verify,
)


def streets():
    graph, rng = nx.grid_2d_graph(5, 6), random.Random(1)
    graph = nx.relabel_nodes(graph, {v: f"{v[0]}/{v[1]}" for v in graph})
    nx.set_edge_attributes(graph, {e: rng.randint(1, 9) for e in graph.edges}, "length")
    nx.set_node_attributes(graph, {v: rng.randint(1, 9) for v in graph}, "people")
    return graph


PEOPLE = dict(streets().nodes(data="people"))
CALLS = {
    "plain": solve,
    "budget": partial(solve, distance=6, budget=2, value="people"),
    "costs": partial(solve, weight=PEOPLE, radius=2, required=["0/0"]),
    "share": partial(solve, share=0.7, value=pd.Series(PEOPLE)),
    "demand": partial(solve, demand=2, total=True, best_effort=True, forbidden=["0/1"]),
    "connected": partial(solve, connected=True),
    "capacity": partial(solve, distance=9, capacity=30, load=PEOPLE),
    "centers": partial(k_center, k=3),
    "centers of most": partial(k_center, k=3, share=0.8, value="people"),
    "centers in hops": partial(k_center, k=2, length=False, capacity=16),
    "medians": partial(k_median, k=3, value=np.array(list(PEOPLE.values()))),
    "medians with a penalty": partial(k_median, k=2, distance=5, penalty=20),
    "medians with capacities": partial(k_median, k=3, capacity=11),
    "independent": partial(maximum_independent_set, weight="people", distance=4),
    "tradeoff": lambda graph, **more: tradeoff(graph, [1, 3], value=PEOPLE, **more)[1],
}


def shuffled(graph):
    other, rng = nx.Graph(), random.Random(2)
    other.add_nodes_from(rng.sample(list(graph.nodes(data=True)), len(graph)))
    other.add_edges_from((v, u, data) for u, v, data in reversed(list(graph.edges(data=True))))
    return other


@pytest.mark.parametrize("name", CALLS)
def test_a_result_needs_nothing_beside_it(name):
    result = pickle.loads(pickle.dumps(CALLS[name](streets(), work_limit=3e6)))
    for graph in (streets(), shuffled(streets())):
        assert verify(graph, result) == result.objective
        plan = assign(graph, result)
        served = {
            t: s
            for t, s, is_served in zip(
                *map(plan.targets.get, ("target", "site", "served")), strict=True
            )
            if is_served
        }
        if name != "independent":
            assert sum(plan.sites["load"]) == result.covered or name == "capacity"
        assert served.items() <= dominators(graph, result).items()
        assert is_dominating(graph, result) == (name != "medians with a penalty")


def test_a_budget_serves_only_those_in_reach():
    result = CALLS["budget"](graph := streets())
    near = nx.multi_source_dijkstra_path_length(graph, set(result.vertices), 6, "length")
    plan = assign(graph, result).targets
    assert {t for t, is_in in zip(plan["target"], plan["served"], strict=True) if is_in} == set(
        near
    )
    assert len(near) < len(graph)


def test_options_beside_it_overrule():
    result = CALLS["budget"](graph := streets())
    assert all(assign(graph, result, distance=99).targets["served"])
    neighbours = nx.node_boundary(graph, result.vertices) | set(result.vertices)
    assert sum(assign(graph, result, radius=1).targets["served"]) == len(neighbours)
    assert verify(graph, result, radius=1, value=None) == len(neighbours)
    assert not is_dominating(graph, result, budget=None)
    assert not is_dominating(graph, result, share=1)
    with pytest.raises(InputError, match="over the budget"):
        verify(graph, result, budget=1)
    centers = k_center(graph, 3)
    assert not is_dominating(graph, centers, distance=centers.distance - 0.5)
    for beside in ({"k": 2}, {"radius": 1}, {"distance": 1}):
        with pytest.raises(InputError, match=r"k is 2|not dominated"):
            verify(graph, centers, **beside)


def test_other_capacities_get_another_assignment():
    result = k_median(graph := streets(), 3, capacity=20)
    assert max(assign(graph, result).sites["load"]) > 10
    assert assign(graph, result, capacity=10).sites["load"] == [10, 10, 10]
    assert verify(graph, result, capacity=None) == result.objective


def test_what_it_remembers_cannot_change_and_pickles():
    path, weights = nx.path_graph(4), defaultdict(lambda: 2, {1: 5})
    values = np.ones(4)
    result = solve(path, weight=weights, value=values, required=iter([0]), callback=lambda _: 0)
    weights[0], values[:] = 99, 7
    result = pickle.loads(pickle.dumps(result))
    assert (verify(path, result), sum(assign(path, result).sites["load"])) == (4, 4)
    with pytest.raises(InputError, match="vertex 0 is required"):
        verify(path, dataclasses.replace(result, vertices=[1, 2]))
    assert json.loads(json.dumps(dataclasses.asdict(result))).keys() == vars(result).keys()


def test_a_result_that_remembers_nothing_needs_its_options():
    graph = streets()
    old = Result(**vars(solve(graph, distance=9)))
    assert is_dominating(graph, old, distance=9)
    assert not is_dominating(graph, old)
    for name in ("centers", "independent"):
        result = CALLS[name](graph)
        stated = CALLS[name].keywords
        assert verify(graph, Result(**vars(result)), **stated) == result.objective


POINTS = np.random.default_rng(0).random((12, 3))
SPARSE = scipy.sparse.random(12, 900, 0.02, "csr", random_state=0)
KINDS = {
    "edges": (nx.path_graph(4), nx.path_graph([1, 0, 2, 3]), {}),
    "names": ([("a", "b"), ("b", "c")], [("a", "b"), ("a", "c")], {}),
    "arcs": (nx.DiGraph([(0, 1), (1, 2)]), nx.DiGraph([(0, 1), (2, 1)]), {}),
    "lengths": ([(0, 1, 1), (1, 2, 2)], [(0, 1, 2), (1, 2, 1)], {"distance": 2}),
    "sets": (Graph.from_sets([[1, 2], [2, 3]]), Graph.from_sets([[1, 2], [1, 3]]), {}),
    "points": (Graph.from_points(POINTS), Graph.from_points(POINTS[::-1]), {"distance": 1}),
    "sites": (*(Graph.from_points(POINTS, POINTS[k : k + 3]) for k in (0, 1)), {"distance": 2}),
    "vectors": (*(Graph.from_points(SPARSE * k) for k in (1, 2)), {"distance": 3}),
    "table": (Graph.from_distances(POINTS), Graph.from_distances(POINTS[::-1]), {"distance": 1}),
}


@pytest.mark.parametrize("kind", KINDS)
def test_a_result_of_another_graph_is_refused(kind):
    graph, other, options = KINDS[kind]
    result = solve(graph, **options)
    assert verify(pickle.loads(pickle.dumps(graph)), result) == result.size
    for function in (assign, verify, is_dominating, dominators):
        with pytest.raises(InputError, match="of another graph"):
            function(other, result)
    assert solve(other, initial=result, **options).optimal


@pytest.mark.parametrize("kind", KINDS)
def test_an_assignment_pickles(kind):
    graph, _, options = KINDS[kind]
    plan = assign(graph, solve(graph, **options))
    stored = pickle.dumps(plan)
    again = pickle.loads(stored)
    assert (again.sites, again.targets, repr(again)) == (plan.sites, plan.targets, repr(plan))
    assert b"hedom_cy._" not in stored


def test_one_graph_is_known_in_any_form_and_process(tmp_path):
    graph = nx.petersen_graph()
    result = solve(graph)
    for form in (list(graph.edges), nx.to_scipy_sparse_array(graph), Graph.from_edges(graph.edges)):
        assert verify(form, result) == 3
    named = nx.relabel_nodes(graph, lambda v: ("né", str(v)))
    (tmp_path / "both").write_bytes(pickle.dumps((named, solve(named))))
    script = "import pickle, sys, hedom_cy; print(hedom_cy.verify(*pickle.load(sys.stdin.buffer)))"
    with (tmp_path / "both").open() as both:
        assert subprocess.check_output([sys.executable, "-c", script], stdin=both).strip() == b"3"


def test_a_result_stands_for_its_vertices_in_any_option():
    first = solve(path := nx.path_graph(6))
    assert solve(path, forbidden=first).size == 3
    assert set(first.vertices) < set(k_median(path, 3, required=first).vertices)


def test_plain_vertices_are_verified_for_the_question_that_is_named():
    path = nx.path_graph(5)
    assert verify(path, [1, 3], seed=3, time_limit=1) == 2
    assert verify(path, [0], k=1) == 4
    assert verify(path, [0], question=k_median, k=1) == 10
    assert verify(path, [0, 4], question=maximum_independent_set) == 2
    for answer, options, fault in [
        ([0, 1], {"question": maximum_independent_set}, "too near"),
        ([9], {}, "9 is not in the graph"),
        ([0], {"question": solve, "k": 1}, "does not take k"),
        ([0], {"k": 1, "total": True}, "does not take total"),
    ]:
        with pytest.raises(InputError, match=fault):
            verify(path, answer, **options)
    with pytest.raises(TypeError, match="question must be"):
        verify(path, [0], question="k_median")


def test_an_option_of_no_effect_is_refused():
    path, ones = nx.path_graph(4), [1] * 4
    with pytest.raises(InputError, match="no use for value without share or capacity"):
        k_center(path, 1, value=ones)
    with pytest.raises(InputError, match=r"no use for value without share$"):
        k_center(path, 1, value=ones, load=ones, capacity=4)
    with pytest.raises(InputError, match="does not take value"):
        classify(path, value=ones)
    assert k_center(path, 2, value=ones, capacity=2).distance == 1


def test_triples_are_edges_for_every_question():
    triples = [(1, 2, 5), (2, 3, 5.5), (3, 4, None), (4, 5, 9), (5, 6, 1)]
    with_data = nx.path_graph(range(1, 7)).edges(data=True)
    for edges in (triples, np.array(triples, float), with_data):
        assert solve(edges).vertices == [2, 5]
        assert hedom_cy.maximum_independent_set(edges).size == 3
    with pytest.raises(InputError, match="from_sets"):
        solve([("a", "b", "c"), ("b", "c", "d")])
