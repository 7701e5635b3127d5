"""The options of `solve`, alone and mixed, against brute force."""

import math
import random
import signal
import threading
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise

import numpy as np
import pytest

import hedom_cy
from hedom_cy import Graph, InfeasibleError, InputError, is_dominating, solve
from tests.helpers import as_sets, random_edges, random_options, small_instance
from tests.reference import dominates, hits_all, optimum

PATH = list(pairwise(range(6)))
PRICES = [[1, 2, 3], [0, 1, 5], [0.1, 0.2, 0.3, 2.5], [math.pi, math.e, 1 / 3, 0], [7], [1e-9, 1e9]]


def random_mix(rng):
    n = rng.randint(1, 15)
    edges = random_edges(n, rng.randint(0, 3 * n), rng.randrange(1 << 30))
    return n, edges, random_options(rng, n, rng.choice(PRICES), radii=[0, 2, 2, 3, 10**30])


@pytest.mark.parametrize("algorithm", ["auto", "hedom5", "greedy-ln", "annealing"])
def test_random_mixes_of_all_options(algorithm):
    n_solved = 0
    for seed in range(1200 if algorithm == "auto" else 300):
        rng = random.Random(seed)
        n, edges, options = random_mix(rng)
        graph, sets = Graph.from_edges(edges, n), as_sets(n, edges, options)
        weights = options.get("weight", [1] * n)
        best = optimum(sets, weights)
        allowed = sorted(set(range(n)) - set(options.get("forbidden", ())))
        guess = rng.sample(allowed, rng.randint(0, len(allowed)))
        assert is_dominating(graph, guess, **options) == hits_all(sets, guess)
        if best == math.inf:
            with pytest.raises(InfeasibleError):
                solve(graph, algorithm=algorithm, **options)
            continue
        work_limit = rng.choice([None, None, 0, 300, 3000])
        initial = guess if rng.random() < 0.3 else None
        result = solve(
            graph, algorithm=algorithm, work_limit=work_limit, initial=initial, **options
        )
        assert hits_all(sets, result.vertices) and set(result.vertices) <= set(allowed)
        assert result.cost == math.fsum(weights[v] for v in result.vertices)
        assert result.optimal == (result.lower_bound == result.cost)
        if result.optimal:
            assert result.cost == pytest.approx(best, rel=1e-13)
        else:
            assert result.lower_bound <= best <= result.cost * (1 + 1e-13)
        may_hide = max(weights) > 1e15 * min(filter(None, weights), default=1)  # in rounding
        assert result.optimal or algorithm != "auto" or work_limit is not None or may_hide
        if initial is not None and hits_all(sets, initial):
            assert result.cost <= math.fsum(weights[v] for v in initial) * (1 + 1e-13)
        assert (result.history[-1]["size"], result.history[-1]["cost"]) == (
            result.size,
            result.cost,
        )
        n_solved += 1
    assert n_solved > 150


def test_hitting_sets():
    for seed in range(200):
        _, sets, costs = small_instance(seed, weighted=True)
        result = solve(Graph.from_sets(sets), weight=dict(enumerate(costs)))
        assert hits_all(sets, result.vertices) and result.cost == optimum(sets, costs)
    with pytest.raises(InfeasibleError, match="set number 2"):
        solve(Graph.from_sets([[1], []]))
    with pytest.raises(InputError, match="hitting sets"):
        solve(Graph.from_sets([[1]]), radius=2)


def test_an_impossible_problem_names_the_vertex():
    with pytest.raises(InfeasibleError, match="dominate vertex 'a'") as caught:
        solve([("a", "b"), ("b", "c")], forbidden=["a", "b"])
    assert caught.value.vertex == "a" and isinstance(caught.value, ValueError)


def test_a_radius_that_cannot_fit_still_gets_an_answer(monkeypatch):
    monkeypatch.setattr("hedom_cy._distances.distances.memory_at_hand", lambda: 8e8)
    star = np.column_stack([np.zeros(10**5, int), np.arange(1, 10**5 + 1)])
    assert solve(star, radius=2, work_limit=1e7).size == 1
    with pytest.warns(RuntimeWarning, match="search was limited"):
        assert solve(star, radius=2, algorithm="hedom5", work_limit=1e7).size == 1
    assert solve(star, radius=2, targets=range(20)).optimal
    assert is_dominating(star, [7], radius=2) and not is_dominating(star, [7], radius=2, total=True)


@pytest.mark.filterwarnings("ignore:the search was limited")
def test_random_mixes_with_no_memory_for_the_balls(monkeypatch):
    def refuse(*_):
        raise MemoryError

    monkeypatch.setattr("hedom_cy._distances.graphs.HopReach._complete", refuse)
    for seed in range(600):
        n, edges, options = random_mix(random.Random(seed))
        options["radius"] = 2 + seed % 3
        graph, sets = Graph.from_edges(edges, n), as_sets(n, edges, options)
        best = optimum(sets, options.get("weight"))
        if best < math.inf:
            result = solve(graph, **options, work_limit=1e5)
            assert hits_all(sets, result.vertices) and result.lower_bound <= best * (1 + 1e-13)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"weight": [1, 1, -1, 1, 1, 1]}, "vertex 2 has weight -1"),
        ({"weight": [1, math.nan, 1, 1, 1, 1]}, "vertex 1 has weight nan"),
        ({"weight": [math.inf] * 6}, "weight inf"),
        ({"weight": [1, 2]}, "as many weights"),
        ({"weight": np.ones((6, 1))}, "as many weights"),
        ({"weight": list("123456")}, "real numbers"),
        ({"weight": [1j] * 6}, "real numbers"),
        ({"weight": {0: 1}}, "vertex 1 has no weight"),
        ({"weight": "cost"}, "no node attribute 'cost'"),
        ({"radius": -1}, "radius"),
        ({"radius": 1.5}, "integer"),
        ({"total": "no"}, "True or False"),
        ({"required": [6]}, "required: 6 is not in the graph"),
        ({"required": [-1]}, "-1 is not in the graph"),
        ({"targets": [10**30]}, "is not in the graph"),
        ({"required": "12"}, "collection"),
        ({"forbidden": np.ones(6, bool)}, "mask"),
        ({"required": [1], "forbidden": [1]}, "both required and forbidden"),
        ({"initial": [1], "forbidden": [1]}, "initial: vertex 1 is forbidden"),
        ({"time_limit": -1}, "time limit"),
        ({"time_limit": math.nan}, "time limit"),
        ({"work_limit": "9"}, "work limit"),
        ({"threads": 0}, "threads"),
        ({"seed": 0.5}, "integer"),
        ({"algorithm": "best"}, "unknown algorithm"),
        ({"algorithm": "hedom5", "exact": True}, "exact needs"),
        ({"callback": 3}, "callback"),
    ],
)
def test_bad_options_are_explained(options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        solve(PATH, **options)


@pytest.mark.parametrize("prices", [[5e-324, 1e200], [1e-200, 1, 1e100], [2**60, 2**60 + 1024]])
def test_extreme_weights_give_a_valid_answer(prices):
    n, edges = 1500, random_edges(1500, 15_000, seed=0)
    weights = [prices[0] if v % 20 == 0 else prices[-1 - v % 2] for v in range(n)]
    result = solve(Graph.from_edges(edges, n), weight=weights, work_limit=2e7)
    assert dominates(n, edges, result.vertices) and 0 <= result.lower_bound <= result.cost


@pytest.fixture(scope="module")
def hard():
    return Graph.from_edges(random_edges(3000, 15_000, seed=0), 3000)


@pytest.mark.parametrize("threads", [1, 2])
def test_a_callback_sees_progress_and_can_stop_the_run(hard, threads):
    seen = []

    def watch(progress):
        assert threading.current_thread() is threading.main_thread()
        seen.append(progress)
        return len(seen) == 3

    result = solve(hard, time_limit=math.inf, callback=watch, threads=threads)
    assert result.stop_reason == "callback" and is_dominating(hard, result.vertices)
    assert seen[0].size >= seen[2].size >= result.size >= seen[2].lower_bound
    costs = [point["cost"] for point in result.history]
    assert costs == sorted(set(costs), reverse=True)


@pytest.mark.parametrize("threads", [1, 2])
def test_an_exception_in_the_callback_gets_out(hard, threads):
    def fail(progress):
        if progress.phase == "search":
            raise LookupError("mine")

    n_threads = threading.active_count()
    with pytest.raises(LookupError, match="mine"):
        solve(hard, time_limit=math.inf, callback=fail, threads=threads)
    assert threading.active_count() == n_threads


@pytest.mark.parametrize("algorithm", ["auto", "annealing"])
def test_keyboard_interrupt_gets_through(hard, algorithm):
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            threading.Timer(0.3, signal.raise_signal, [signal.SIGINT]).start()
            solve(hard, time_limit=math.inf, algorithm=algorithm)
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    finally:
        signal.signal(signal.SIGINT, previous)


def test_runs_at_the_same_time_do_not_meet(hard):
    def answer(seed):
        return solve(hard, work_limit=1e7, seed=seed).vertices

    alone = [answer(seed) for seed in range(4)]
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(answer, range(4))) == alone
    assert alone[0] != alone[1]


def test_the_public_surface():
    assert [name for name in dir(hedom_cy) if not name.startswith("_")] == sorted(hedom_cy.__all__)
    assert all(callable(getattr(hedom_cy, name)) for name in hedom_cy.__all__)
