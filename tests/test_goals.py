"""Every goal, in every mix of options that it allows, against brute force and against HiGHS."""

import math
import random
from functools import cache

import networkx as nx
import numpy as np
import pytest

from bench.audit.judges import judge_solve
from bench.audit.questions import GOALS, Question
from bench.generators import generate, streets
from hedom_cy import Graph, InfeasibleError, InputError, dominators, is_dominating, solve
from hedom_cy._exact.highs_worker import ThreadWorker
from hedom_cy._problem import limited
from hedom_cy._problem.reach import GraphReach
from hedom_cy._solve import time_plan

each_goal = pytest.mark.parametrize("goal", GOALS)


def check(case, **effort):
    """Return whether the answer is the best, or None if there is none."""
    result = judge_solve(case, **effort)
    if result is None:
        assert not case.best_sets or effort["work_limit"] < 1e4
        return None
    assert result.short == [v for v in sorted(case.targets) if not case.targets[v][2]]
    assert result.optimal or not effort.get("exact")
    return case.score(result.vertices) == case.score(case.best_sets[0])


@each_goal
def test_against_brute_force(goal):
    outcomes = []
    for seed in range(400):
        case = Question(goal, seed)
        check(case, work_limit=[0, 300, 3000][seed % 3])
        initial = set(random.Random(seed).sample(range(case.n), case.n // 2))
        initial -= set(case.options.get("forbidden", ()))
        effort = {"threads": 1 + (seed % 7 == 0), "initial": initial if seed % 2 else None}
        outcomes.append(check(case, work_limit=1e6, **effort))
    assert outcomes.count(True) > 100 and outcomes.count(False) <= 4


@each_goal
def test_exact_ends_proven(goal, monkeypatch):
    """With no search to speak of, so that HiGHS has to find the answer as well."""
    monkeypatch.setattr("hedom_cy._solve.highs_proofs.start_worker", ThreadWorker)
    monkeypatch.setattr(time_plan, "SEARCH_SHARE_BEFORE_HIGHS", 0)
    for seed in range(1000, 1100):
        check(Question(goal, seed), exact=True, work_limit=1e10)


@each_goal
def test_the_check_agrees_with_the_definition(goal):
    for seed in range(150):
        case = Question(goal, seed)
        for chosen in random.Random(seed).choices(case.all_sets, k=8) + case.best_sets[:1]:
            assert is_dominating(case.graph, chosen, **case.options) == case.is_valid(chosen)


@each_goal
@pytest.mark.parametrize("room", ["for a pool", "for picking", "for nothing"])
@pytest.mark.filterwarnings("ignore:the search was limited")
def test_balls_that_do_not_fit_still_give_a_valid_pruned_answer(goal, room, monkeypatch):
    def no_room(*_):
        raise MemoryError

    monkeypatch.setattr(GraphReach, "_complete", no_room)
    if room != "for a pool":
        monkeypatch.setattr(GraphReach, "first_listed", lambda *_: None)
    if room == "for nothing":
        monkeypatch.setattr(limited, "FREE_STEPS", 0)
        monkeypatch.setattr(limited, "PICKING_STEPS_PER_ARC", 0)
    for seed in range(300):
        case = Question(goal, seed)
        if not {"radius", "distance"} & set(case.options):
            continue
        result = judge_solve(case, work_limit=1e4)
        if result is not None and goal in ("cover", "demand", "connected") and not result.optimal:
            chosen = set(result.vertices)
            assert not any(case.is_valid(chosen - {v}) for v in chosen)


@pytest.mark.filterwarnings("ignore:the search was limited")
def test_a_limited_connected_answer_is_cut_back_from_both_ends():
    path = Graph.from_edges(generate("path", 20_000), 20_000)
    assert solve(path, radius=1000, connected=True, work_limit=1e6).size == 18_000


@pytest.mark.parametrize("options", [{}, {"total": True}, {"directed": True}])
def test_counts_are_exact_below_a_large_demand(options):
    for seed in range(30):
        rng, graph = random.Random(seed), nx.gnm_random_graph(40, 90, seed, "directed" in options)
        chosen = set(rng.sample(range(40), rng.randint(5, 35)))
        counts = dict.fromkeys(graph, 0)
        for u in chosen:
            for v in nx.single_source_shortest_path_length(graph, u, 3):
                counts[v] += v != u or "total" not in options
        assert is_dominating(graph, chosen, radius=3, demand=counts, **options)
        counts[rng.randrange(40)] += 1
        assert not is_dominating(graph, chosen, radius=3, demand=counts, **options)


def test_the_bound_of_an_independent_set_knows_its_conflicts():
    result = solve(nx.barabasi_albert_graph(1000, 2, 0), independent=True, work_limit=1e8)
    assert 240 <= result.lower_bound <= 246  # with all cliques, the linear program has 245.5


@each_goal
def test_a_valid_start_is_never_made_worse(goal):
    for seed in range(150):
        case = Question(goal, seed)
        for start in case.best_sets[-1:]:
            result = solve(case.graph, initial=start, work_limit=0, **case.options)
            assert case.score(result.vertices) == case.score(start)


def test_dominators_are_the_nearest():
    for seed in range(300):
        case = Question("cover", seed)
        chosen = random.Random(seed).choice(case.all_sets)
        found = dominators(case.graph, chosen, **case.options)
        assert set(found) == set(case.targets)
        for v, nearest in found.items():
            near = {u: case.distances[u][v] for u in chosen if case.reaches(u, v)}
            assert near.get(nearest) == min(near.values(), default=None)


@cache
def town(n):
    edges, lengths = streets(n)
    return Graph.from_edges(np.column_stack([edges, lengths]), n)


QUESTIONS = {
    "demand": {"distance": 300, "demand": 2, "best_effort": True},
    "budget": {"distance": 300, "budget": 25},
    "share": {"distance": 300, "share": 0.8},
    "connected": {"connected": True},
    "independent": {"independent": True},
}
each_question = pytest.mark.parametrize("options", QUESTIONS.values(), ids=QUESTIONS)


@each_question
@pytest.mark.parametrize("weighted", [False, True])
def test_the_search_reaches_what_highs_proves(options, weighted, monkeypatch):
    graph = town(64 if "connected" in options else 256)
    options = options | {
        "weight": [2 + v % 3 for v in range(graph.n_vertices)] if weighted else None
    }
    found = solve(graph, work_limit=3e7, **options)
    monkeypatch.setattr(time_plan, "SEARCH_SHARE_BEFORE_HIGHS", 0)
    proven = solve(graph, exact=True, **options)
    assert (
        proven.optimal
        and found.lower_bound <= proven.cost
        and found.covered_bound >= proven.covered
    )
    assert found.covered == proven.covered if "budget" in options else found.cost == proven.cost


@each_question
@pytest.mark.parametrize("threads", [1, 2])
def test_a_large_search_gains_keeps_to_its_limit_and_repeats(options, threads, monkeypatch):
    made = []
    monkeypatch.setattr(
        "hedom_cy._solve.monitor.whole_budget",
        lambda *details: made.append(time_plan.whole_budget(*details)) or made[-1],
    )
    graph, effort = town(10_000), {"work_limit": 3e7, "threads": threads}
    result = solve(graph, **options, **effort)
    assert is_dominating(graph, result.vertices, **options) and made[0].work < 3.3e7
    first = solve(graph, work_limit=0, **options)
    assert result.covered > first.covered if "budget" in options else result.cost < first.cost
    assert solve(graph, **options, **effort).vertices == result.vertices


@each_question
def test_a_callback_ends_an_endless_search(options):
    stop = lambda progress: progress.phase == "search"  # noqa: E731
    result = solve(town(10_000), time_limit=math.inf, callback=stop, **options)
    assert result.stop_reason == "callback" and is_dominating(
        town(10_000), result.vertices, **options
    )


@pytest.mark.parametrize(("n", "size"), [(4, 3), (6, 4), (8, 5), (11, 5), (12, 7)])
def test_independent_queens(n, size):
    cells = [(r, c) for r in range(n) for c in range(n)]
    lines = [lambda a: a[0], lambda a: a[1], lambda a: a[0] + a[1], lambda a: a[0] - a[1]]
    graph = nx.Graph((a, b) for a in cells for b in cells if any(f(a) == f(b) for f in lines))
    assert solve(graph, independent=True, work_limit=5e7).size == size  # OEIS A075324


def test_a_backbone_of_a_tree_or_a_cycle_is_proven():
    assert solve(nx.cycle_graph(500), connected=True).lower_bound == 498
    tree = nx.random_labeled_tree(500, seed=0)
    assert solve(tree, connected=True).lower_bound == sum(degree > 1 for _, degree in tree.degree)


def test_a_vertex_exactly_at_the_distance_is_covered_in_any_order():
    rng = random.Random(0)
    for _ in range(100):
        lengths = [rng.random() * 100 for _ in range(30)]
        path = [(v, v + 1, length) for v, length in enumerate(lengths)]
        for distance in (sum(lengths), sum(reversed(lengths)), sum(sorted(lengths))):
            assert is_dominating(path, [0], distance=distance)
            assert not is_dominating(path, [0], distance=distance * (1 - 1e-11))


def test_a_tiny_share_of_huge_values_is_not_lost_in_rounding():
    result = solve(Graph.from_edges([], 3), value=[10**18, 3, 10**18], share=1e-18)
    assert result.size == 1 and result.covered >= 3


def test_few_targets_are_searched_from_their_own_side(recwarn):
    graph = Graph.from_edges(generate("scale-free", 100_000))
    assert solve(graph, radius=3, targets=range(20), work_limit=3e7).optimal and not recwarn


def sources_of_lengths():
    import igraph
    import pandas as pd
    import polars as pl
    import rustworkx
    from scipy import sparse

    rows = [(0, 1, 9), (0, 1, 2), (1, 2, 2), (2, 3, 7)]
    tails, heads, lengths = zip(*rows, strict=True)
    rust = rustworkx.PyGraph()
    rust.extend_from_weighted_edge_list(rows)
    multi = nx.MultiGraph([(u, v, {"length": far, "weight": 1}) for u, v, far in rows])
    frame = {"from": tails, "to": heads, "metres": lengths}
    yield from (rows, np.array(rows), pd.DataFrame(frame), pl.DataFrame(frame), rust, multi)
    yield multi.edges(data=True)
    yield igraph.Graph([row[:2] for row in rows], edge_attrs={"weight": lengths})
    yield sparse.coo_array((lengths[1:], (tails[1:], heads[1:])), (4, 4))


@pytest.mark.parametrize("source", list(sources_of_lengths()), ids=lambda one: type(one).__name__)
def test_lengths_from_every_source(source):
    assert solve(source, distance=2).vertices == [1, 3]


def test_hitting_sets_take_what_applies():
    sets = Graph.from_sets({"a": ["p", "q"], "b": ["q", "r"], "c": ["s"]})
    result = solve(sets, demand={"a": 1, "b": 2, "c": 2}, best_effort=True)
    assert (result.vertices, result.short, result.covered) == (["q", "r", "s"], ["c"], 2)
    assert solve(sets, budget=1, value={"a": 1, "b": 1, "c": 5}).vertices == ["s"]
    assert dominators(sets, ["q"]) == {"a": "q", "b": "q", "c": None}


PATH = [(1, 2, 5), (2, 3, 5)]


@pytest.mark.parametrize(
    ("graph", "options", "message"),
    [
        ([(1, 2)], {"distance": 1}, "needs edge lengths"),
        ([(1, 2, 3), (2, 3, -1)], {"distance": 1}, "from 2 to 3 has a negative"),
        ([(1, 2, 3), (2, 3, math.nan)], {"distance": 1}, "from 2 to 3 has no number"),
        (nx.Graph([(1, 2, {"length": 1}), (2, 3)]), {"distance": 1}, "from 2 to 3 has no number"),
        (np.array([[0, 2, 3], [2, 0, 0], [3, 0, 0]]), {"distance": 1}, "from_adjacency"),
        (PATH, {"distance": 1, "length": "km"}, "no edge has a 'km'"),
        (PATH, {"distance": 1, "radius": 2}, "distance cannot be combined with radius"),
        (PATH, {"distance": math.nan}, "distance must be 0 or more"),
        ([(1, 2)], {"length": "km"}, "only with distance"),
        ([(1, 2)], {"budget": 1, "share": 1}, "budget cannot be combined with share"),
        ([(1, 2)], {"share": 95}, "from 0 to 1"),
        ([(1, 2)], {"demand": 1.5}, "whole number"),
        ([(1, 2)], {"budget": 1, "algorithm": "hedom5"}, "budget needs the algorithm auto"),
        (nx.DiGraph([(1, 2)]), {"connected": True}, "connected cannot be combined with directed"),
        ([(1, 2)], {"independent": True, "demand": 2}, "cannot be combined with demand"),
        (Graph.from_sets([[1]]), {"connected": True}, "hitting sets"),
    ],
)
def test_refusals(graph, options, message):
    with pytest.raises(InputError, match=message):
        solve(graph, **options)


def test_an_impossible_demand_says_where_how_many_and_what_to_do():
    with pytest.raises(
        InfeasibleError, match=r"only 2 .* vertex 1.* 2 targets are short.*best_effort"
    ):
        solve([(1, 2), (2, 3)], demand=3)
