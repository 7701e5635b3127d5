"""Runs that press on their limits, and what more time buys."""

import math
import sys
import time
import warnings
from argparse import Namespace
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from statistics import median_low
from typing import Any

import numpy as np

from bench import generators
from bench.cases import Case
from bench.processes import HEDOM, measure, print_header, print_row
from hedom_cy import Graph, k_center, maximum_independent_set, read_graph, solve, tradeoff

TIME_LIMITS = (0.1, 0.2, 0.4, 0.8, 1.6, 3.2)
WORK_LIMITS = (2e7, 5e7, 1e8, 1.5e8, 2e8, 4e8)


def overruns(_: Iterable[Case], args: Namespace) -> None:
    rng, n = np.random.default_rng(0), max(1000, int(600_000 * args.size))
    half, grid = generators.dense(2000, rng, 0.5), generators.grid(n // 6, rng)
    runs = {
        "a path and a dear hub": (
            generators.path_and_hub(n, rng),
            {"weight": np.append(np.ones(n - 1), n // 20), "time_limit": 4},
        ),
        "G(2000, 0.5), radius 2": (half, {"radius": 2, "time_limit": 1}),
        "the same with a tail": (
            np.concatenate([half, generators.path(9, rng) + 1999]),
            {"radius": 2, "time_limit": 1},
        ),
        "scale-free, radius 3": (
            generators.scale_free(n // 6, rng),
            {"radius": 3, "time_limit": 1},
        ),
        "roads, radius 40": (generators.road(n // 2, rng), {"radius": 40, "time_limit": 2}),
        **{
            f"a grid, radius 40, demand {k}": (grid, {"radius": 40, "demand": k, "time_limit": 1})
            for k in (5, 10, 20)
        },
        "hubs, radius 2, demand 1,000": (
            generators.hubs(n // 6, rng),
            {"radius": 2, "demand": 1000, "best_effort": True, "time_limit": 1},
        ),
        "a grid, distance 60, share 0.9": (
            np.column_stack([grid, rng.integers(1, 3, len(grid))]),
            {"distance": 60, "share": 0.9, "time_limit": 1},
        ),
        "a path, radius 5,000, connected": (
            generators.path(n // 6, rng),
            {"radius": n // 120, "connected": True, "time_limit": 1},
        ),
        "random, exact": (generators.erdos_renyi(3000, rng, 6), {"exact": True, "work_limit": 1e8}),
    }
    print_header("run", "limit", "seconds", "cost", "stop reason")
    for name, (edges, options) in runs.items():
        graph, began = Graph.from_edges(edges, int(edges[:, :2].max()) + 1), time.perf_counter()
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            result = solve(graph, **options)
        limit = f"{options['time_limit']} s" if "time_limit" in options else "1e8 steps"
        reason = result.stop_reason + ", limited" * bool(caught)
        print_row(name, limit, time.perf_counter() - began, result.cost, reason)


def _crowded_runs(rng: np.random.Generator) -> Iterator[tuple[str, Callable[..., Any]]]:
    points = rng.random((20_000, 2))
    table = np.linalg.norm(points[:2000, None] - points[:2000], axis=2)
    graph, plane = Graph.from_distances(table, mutual=True), Graph.from_points(points)
    yield "k-center, a table of 2,000", partial(k_center, graph, 10)
    yield "the same with demand 3", partial(k_center, graph, 10, demand=3)
    yield "the same as coordinates", partial(k_center, Graph.from_points(points[:2000]), 10)
    vectors = rng.normal(size=(50, 64))[rng.integers(50, size=60_000)]
    vectors += rng.normal(size=vectors.shape)
    yield "k-center, 20,000 vectors", partial(k_center, Graph.from_points(vectors[:20_000]), 10)
    graph = Graph.from_points(points[rng.integers(20, size=200_000)])
    yield "k-center, 200,000 points at 20 places", partial(k_center, graph, 10)
    yield "100 budgets, 20,000 points", partial(tradeoff, plane, range(1, 101), distance=0.05)
    graph = Graph.from_points(vectors[:30_000], vectors[30_000:])
    yield "30,000 vectors, 30,000 sites", partial(solve, graph, distance=13.5)
    yield "the same with narrow balls", partial(solve, graph, distance=9.5, best_effort=True)
    graph = Graph.from_points(vectors[:40_000])
    yield "independent set, 40,000 vectors", partial(maximum_independent_set, graph, distance=10)
    yield "k-center, k = 120, demand 30", partial(k_center, plane, 120, demand=30)


def deadlines(_: Iterable[Case], args: Namespace) -> None:
    print_header("run", "seconds", "objective", "bound")
    for name, ask in _crowded_runs(np.random.default_rng(0)):
        if args.only in name:
            began = time.perf_counter()
            with warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always")
                found = ask(time_limit=1)
            result, name = (
                found[-1] if isinstance(found, list) else found,
                name + ", limited" * bool(caught),
            )
            print_row(name, time.perf_counter() - began, result.objective, result.bound)


def _sizes(case: Case, builds: list[list[str]], limit: float, seeds: int) -> list[float]:
    """The median of each. The builds take turns, so that a slow minute hits them alike."""
    runs = [
        [
            measure("hedom_cy", [*build, f"-t{limit}", f"--seed={seed}"], case).size
            for build in builds
        ]
        for seed in range(seeds)
    ]
    return [median_low(sizes) for sizes in zip(*runs, strict=True)]


def _beside_builds(cases: Iterable[Case], args: Namespace) -> None:
    others = [["env", f"PYTHONPATH={one}", sys.executable, "-P", *HEDOM[1:]] for one in args.build]
    names = [one.name for one in args.build]
    print_header("graph", "limit", "size", *names, "% behind them", "% behind a shorter limit")
    for case in cases:
        shorter = math.inf
        for limit in args.limits:
            size, *rivals = _sizes(case, [HEDOM, *others], limit, args.seeds)
            lags = (100 * max(0.0, size / best - 1) for best in (min(rivals), shorter))
            print_row(case.name, f"{limit} s", size, *rivals, *lags)
            shorter = min(shorter, size)


def budgets(cases: Iterable[Case], args: Namespace) -> None:
    if args.build:
        return _beside_builds(cases, args)
    limits = [{"time_limit": t} for t in TIME_LIMITS] + [{"work_limit": w} for w in WORK_LIMITS]
    names = [f"{t} s" for t in TIME_LIMITS] + [f"{w:g} steps" for w in WORK_LIMITS]
    print_header("graph", "algorithm", *names)
    for case in cases:
        graph = read_graph(case.path)
        solve(graph, work_limit=0)  # builds the rows, which the graph keeps
        for algorithm in ("auto", "hedom5"):
            sizes = (solve(graph, algorithm=algorithm, **limit).size for limit in limits)
            print_row(case.name, algorithm, *sizes)
