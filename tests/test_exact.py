"""Each prover on its own, against brute force and against HiGHS."""

import random

import networkx as nx
import numpy as np
import pytest

from bench.generators import generate
from hedom_cy._core.budget import Budget
from hedom_cy._core.run import Run, Trust
from hedom_cy._exact.cliques import with_clique_rows
from hedom_cy._exact.colouring_tree import ColouringTree
from hedom_cy._exact.counting_tree import CountingTree
from hedom_cy._exact.lagrangian import Relaxation
from hedom_cy._exact.narrowing import Narrower
from hedom_cy._exact.plan import Plan
from hedom_cy._exact.priced_tree import PricedTree
from hedom_cy._exact.sifting import Sifting
from hedom_cy._exact.tables import Tables
from hedom_cy._exact.thin import solve_thin
from hedom_cy._solve.ledger import Ledger
from hedom_cy._solve.provers import elimination
from hedom_cy._solve.provers.branching import FIRST_TREE_STEPS, Branching
from hedom_cy._solve.provers.splitting import split_bound

from .helpers import flags, ids, instance_of, lists_of, random_edges, small_instance
from .reference import dominated_by, hits_all, optimum, optimum_by_scipy

both = pytest.mark.parametrize("weighted", [False, True])
PRICES = {"unit": None, "whole": [3, 4, 5, 9], "fractional": [0.7, 1.1, np.pi / 2]}
all_prices = pytest.mark.parametrize("prices", PRICES.values(), ids=PRICES)


def whole(count):
    return np.int32([0, count])


def a_run(threads=1):
    return Run(Budget(), 0, threads, False, False, None, None)


def drawn_costs(prices, n, seed):
    return prices and random.Random(seed).choices(prices, k=n)


def thin(instance, most_width=63, budget=None):
    chosen, solved = flags(instance.n_candidates, range(instance.n_candidates)), flags(1)
    starts = whole(instance.n_candidates), whole(instance.n_targets)
    solve_thin(
        instance, *starts, np.int32([0]), chosen, solved, most_width, 10**9, 0, budget or Budget()
    )
    return chosen, solved[0]


def mid_sized(seed):
    """Wide enough for sliced blocks, weak spots and repairs."""
    shape, n = [("geometric", 400), ("road", 500), ("erdos-renyi", 85), ("grid", 100)][seed % 4]
    edges = np.array(generate(shape, n)).tolist()
    edges = random.Random(seed).sample(edges, len(edges) * 19 // 20)
    return n, dominated_by(n, edges, directed=seed % 8 == 4)


@both
def test_elimination_finds_the_optimum(weighted):
    for seed in range(2500):
        n, sets, costs = small_instance(seed, weighted)
        instance = instance_of(n, sets, costs)
        chosen, solved = thin(instance)
        assert solved and hits_all(sets, ids(chosen))
        assert instance.cost(chosen) == optimum(sets, costs)


@all_prices
@pytest.mark.parametrize("seed", range(8))
def test_tables_agree_with_highs_however_they_are_narrowed_and_paused(seed, prices):
    n, sets = mid_sized(seed)
    costs = drawn_costs(prices, n, seed)
    instance, chosen = instance_of(n, sets, costs), flags(n)
    best = optimum_by_scipy(sets, costs or [1] * n)
    for plan_seed in range(4):
        plan = Plan(instance, plan_seed)
        plan.start(0, n, 0, len(sets), Budget())
        while not plan.find_order(99, Budget(work_limit=3000)):
            pass
        if nx.is_connected(nx.Graph((-1 - t, c) for t, s in enumerate(sets) for c in s)):
            Narrower(plan).run(Budget(work_limit=plan_seed * 5e5))
        plan.finish(Budget())
        tables = Tables(plan, 1 << 28)
        tables.start(0, n + len(sets))
        while (outcome := tables.work(Budget(work_limit=[500, 1e9][plan_seed % 2]))) is None:
            pass
        assert outcome and tables.write_cover(chosen) == pytest.approx(best, rel=1e-9)
        assert hits_all(sets, ids(chosen)) and instance.cost(chosen) == pytest.approx(best)


@all_prices
@pytest.mark.parametrize("share", [0.002, 0.01, 0.05])
def test_subtrees_for_threads_give_the_same_minimum(prices, share, monkeypatch):
    monkeypatch.setattr(elimination, "SUBTREE_SHARE", share)
    monkeypatch.setattr(elimination, "FEWEST_NARROWED_STEPS", 0)
    n = 1500
    graph = nx.Graph(np.array(generate("road", n)).tolist())
    graph = nx.convert_node_labels_to_integers(
        graph.subgraph(max(nx.connected_components(graph), key=len))
    )
    n, sets = len(graph), dominated_by(len(graph), graph.edges)
    instance = instance_of(n, sets, drawn_costs(prices, n, 0))
    ledger = Ledger(instance, whole(n), whole(n), flags(n, range(n)), Trust())
    proof, most_jobs = elimination.Elimination(ledger, a_run(threads=3), 0), 0
    while not proof.is_over:
        jobs = proof.jobs(3, Budget())
        most_jobs = max(most_jobs, len(jobs))
        for job in jobs:
            job(Budget(work_limit=20_000))
        proof.bank()
    assert most_jobs > 1 and hits_all(sets, ids(ledger.chosen))
    assert ledger.lower_bound() == pytest.approx(instance.cost(thin(instance)[0]))


def test_a_hub_and_a_long_cycle_take_linear_work():
    n = 30_000
    costs = [1 + v % 3 for v in range(n)] + [n]
    sets = [{(v - 1) % n, v, (v + 1) % n, n} for v in range(n)]
    instance, budget = instance_of(n + 1, sets, costs), Budget()
    chosen, solved = thin(instance, budget=budget)
    assert solved and instance.cost(chosen) == n / 3 and budget.work < 300 * instance.n_entries


def test_elimination_leaves_a_wide_component_alone():
    chosen, solved = thin(instance_of(300, dominated_by(300, random_edges(300, 1200, seed=0))))
    assert not solved and chosen.all()


def test_tables_keep_under_their_memory_cap():
    n = 256
    plan = Plan(instance_of(n, dominated_by(n, np.array(generate("grid", n)).tolist())), 0)
    plan.start(0, n, 0, n, Budget())
    assert plan.find_order(63, Budget())
    plan.finish(Budget())
    tables = Tables(plan, 100_000)
    tables.start(0, 2 * n)
    assert tables.work(Budget(work_limit=1e8)) is False
    with pytest.raises(ValueError, match="not finished"):
        tables.write_cover(flags(n))


def minimum_by_trees(kind, instance, threads, steps):
    n = instance.n_candidates
    ledger = Ledger(instance, whole(n), whole(instance.n_targets), flags(n, range(n)), Trust())
    proof = Branching(ledger, a_run(threads), 0)
    proof._kind, proof.work = lambda: kind, FIRST_TREE_STEPS + 1
    while not proof.is_over:
        for job in proof.jobs(threads, Budget()):
            job(Budget(work_limit=steps))
        proof.bank()
    return ledger.chosen


@pytest.mark.parametrize(
    ("kind", "weighted"),
    [
        (PricedTree, False),
        (PricedTree, True),
        (ColouringTree, False),
        (ColouringTree, True),
        (CountingTree, False),
    ],
)
def test_trees_find_the_optimum_however_they_are_shared_and_paused(kind, weighted):
    for seed in range(1500):
        n, sets, costs = small_instance(seed, weighted)
        if kind is ColouringTree:
            sets = list({frozenset(sorted(s)[:2]) for s in sets if len(s) > 1}) or [{0, 1}]
        instance = instance_of(n, sets, costs)
        chosen = minimum_by_trees(kind, instance, 1 + seed % 3, [30, 1e9][seed % 2])
        assert hits_all(sets, ids(chosen)) and instance.cost(chosen) == optimum(sets, costs)


@pytest.mark.parametrize("seed", range(12))
def test_counting_finds_a_planted_cover_that_gains_hide(seed):
    """Several words of targets, and enough picks to renumber them and to branch on one."""
    rng, size = random.Random(seed), 4 + seed % 4
    m, n = [70, 140, 330][seed % 3], 60
    covers = [set(range(k, m, size)) for k in range(size)]
    covers += [
        set(rng.sample(range(m), rng.randint(m // size, 3 * m // (2 * size))))
        for _ in range(n - size)
    ]
    rng.shuffle(covers)
    sets = [{c for c in range(n) if t in covers[c]} for t in range(m)]
    chosen = minimum_by_trees(CountingTree, instance_of(n, sets), 1 + seed % 2, 1e4)
    assert hits_all(sets, ids(chosen)) and chosen.sum() == optimum_by_scipy(sets, [1] * n)


@all_prices
@pytest.mark.parametrize("kind", [PricedTree, ColouringTree])
def test_trees_agree_with_highs(kind, prices):
    for seed in range(3):
        n = 70
        edges = list(nx.gnm_random_graph(n, 260, seed).edges)
        sets = list(map(set, edges)) if kind is ColouringTree else dominated_by(n, edges)
        costs = drawn_costs(prices, n, seed)
        instance = instance_of(n, sets, costs)
        chosen = minimum_by_trees(kind, instance, 1 + seed, 1e5)
        assert hits_all(sets, ids(chosen))
        assert instance.cost(chosen) == pytest.approx(optimum_by_scipy(sets, costs or [1] * n))


@both
def test_the_bound_nears_the_linear_optimum_from_below(weighted):
    from scipy.optimize import linprog

    for seed in range(60):
        n, sets, costs = small_instance(seed, weighted)
        matrix = [[-(c in s) for c in range(n)] for s in sets]
        linear = linprog(costs or [1] * n, matrix, [-1] * len(sets), bounds=(0, 1)).fun
        relaxation = Relaxation(instance_of(n, sets, costs), 1, Budget())
        for steps in (0, 50, 500, 1e9):
            relaxation.improve(3000, Budget(work_limit=steps))
            [bound] = relaxation.bounds(whole(n), whole(len(sets)), Budget())
            assert bound <= optimum(sets, costs)
        assert bound == pytest.approx(linear, rel=0.01)


@both
def test_sifting_nears_the_linear_optimum_and_never_passes_it(monkeypatch, weighted):
    from scipy.optimize import linprog

    # Each part is then solved outright, and its own optimum is above that of the whole.
    monkeypatch.setattr("hedom_cy._exact.sifting.PASSES_PER_ROUND", 1000)
    for seed in range(10):
        rng, n, m = np.random.default_rng(seed), 800, 40
        matrix = rng.random((m, n)) < 0.08
        costs = rng.integers(1, 20, n).tolist() if weighted else None
        linear = linprog(costs or [1] * n, -1.0 * matrix, [-1] * m, bounds=(0, 1)).fun
        sifting = Sifting(instance_of(n, list(map(ids, matrix)), costs), 1, Budget())
        for steps in (0, 5000, 100_000, 100_000, 300_000, 1e9):
            sifting.improve(500, Budget(work_limit=steps))
            [bound] = sifting.bounds(whole(n), whole(m), Budget())
            assert bound <= linear * (1 + 1e-9)
        assert bound >= 0.99 * linear and (matrix @ sifting.amounts).min() > 0.95


def test_negative_prices_are_not_taken_for_a_bound():
    """With a price below zero on the target that both candidates cover, these would give 3."""
    relaxation = Relaxation(instance_of(2, [{0}, {1}, {0, 1}]), 1, Budget())
    relaxation.take_prices(np.array([2.0, 2.0, -1.0]))
    assert relaxation.bounds(whole(2), whole(3), Budget()) <= 2


@both
def test_clique_rows_allow_the_same_covers_and_give_a_true_bound(weighted):
    n_stronger = 0
    for seed in range(500):
        n, sets, costs = small_instance(seed, weighted)
        sets = list(map(set, set(map(frozenset, sets))))
        instance, needs = with_clique_rows(instance_of(n, sets, costs), Budget())
        rows, rng = list(zip(lists_of(instance.coverers), needs, strict=True)), random.Random(seed)
        for _ in range(20):
            chosen = set(rng.sample(range(n), rng.randint(n // 2, n)))
            assert hits_all(sets, chosen) == all(len(chosen & set(row)) >= k for row, k in rows)
        relaxation = Relaxation(instance, 1, Budget(), needs)
        relaxation.improve(300, Budget())
        assert relaxation.bounds(whole(n), whole(len(rows)), Budget()) <= optimum(sets, costs)
        n_stronger += needs.max() > 1
    assert n_stronger > 200


@all_prices
def test_cells_give_a_true_bound_whatever_the_prices(prices):
    for seed in range(4):
        n = 300
        sets = dominated_by(n, np.array(generate("road", n)).tolist())
        costs = drawn_costs(prices, n, seed)
        instance = instance_of(n, sets, costs)
        cover, relaxation = thin(instance)[0], Relaxation(instance, 1, Budget())
        relaxation.improve(2000, Budget())
        [linear] = relaxation.bounds(whole(n), whole(n), Budget())
        run = a_run()
        run.seed = seed
        bound = split_bound(instance, relaxation.prices, 60, cover, run, Budget())
        assert 0.995 * linear < bound <= instance.cost(cover)
        for scale in (0.3, 1, 5):
            wild = np.random.default_rng(seed).normal(size=n) * scale
            assert split_bound(instance, wild, 40, cover, run, Budget()) <= instance.cost(cover)
