"""Points and tables of distances: at scale, and beside spopt. Each run has a process of its own."""

import multiprocessing
import os
import time
import warnings
from argparse import Namespace
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from bench.cases import BadAnswerError, Case
from bench.processes import peak_megabytes, print_header, print_row
from hedom_cy import Graph, assign, k_center, maximum_independent_set, read_graph, solve

Figures = tuple[float, str]  # the seconds, and what came of them


def _plane(n: int, to_a_ball: float) -> tuple[Any, float]:
    return np.random.default_rng(0).random((n, 2)), (to_a_ball / (np.pi * n)) ** 0.5


def _nearest(sites: Any, points: Any, count: int = 1) -> Any:
    from scipy.spatial import KDTree

    return KDTree(sites).query(points, [count])[0]


def _require(is_true: bool) -> None:
    if not is_true:
        raise BadAnswerError("an answer on points is not valid")


def _cover(n: int, _: Path) -> Figures:
    points, distance = _plane(n, 30)
    result = solve(Graph.from_points(points), distance=distance, time_limit=20 * n / 1e6)
    _require(_nearest(points[result.vertices], points).max() <= distance * (1 + 1e-9))
    first = result.stages[0]["elapsed"]
    return result.elapsed, f"{result.size:,} sites; a first answer at {first:.1f} s"


def _crowded(n: int, _: Path) -> Figures:
    rng, distance = np.random.default_rng(0), 0.04
    points = rng.random((300, 2))[rng.integers(300, size=n)] + rng.normal(0, 0.015, (n, 2))
    graph = Graph.from_points(points)
    longer, result = (solve(graph, distance=distance, time_limit=t * n / 1e6) for t in (60, 10))
    _require(_nearest(points[result.vertices], points).max() <= distance * (1 + 1e-9))
    outcome = f"{result.size:,} sites, bound {result.bound:,}; {longer.size:,} in six times as long"
    return result.elapsed, outcome


def _assignment(n: int, _: Path) -> Figures:
    points, distance = _plane(n, 100)
    graph, sites, began = Graph.from_points(points), range(0, n, 100), time.perf_counter()
    plan = assign(graph, sites, distance=distance)
    found, n_sites = plan.targets["distance"], len(plan.sites["site"])
    seconds = time.perf_counter() - began
    _require(np.allclose(found, _nearest(points[::100], points)[:, 0]))
    return seconds, f"both tables, for {n_sites:,} sites"


def _vectors(n: int, _: Path) -> Figures:
    rng = np.random.default_rng(0)
    vectors = rng.normal(size=(n // 20 + 1, 128))[rng.integers(n // 20 + 1, size=n)]
    vectors = (vectors + 0.5 * rng.normal(size=vectors.shape)).astype(np.float32)
    began = time.perf_counter()
    for first in range(0, n, 500):
        vectors[first : first + 500] @ vectors.T
    bare = time.perf_counter() - began
    result = solve(
        Graph.from_points(vectors, metric="cosine"), similarity=0.8, time_limit=1 + 6 * bare
    )
    listed = result.stages[0]["elapsed"]
    return (
        result.elapsed,
        f"{result.size:,} kept; listed in {listed:.1f} s, bare products {bare:.1f} s",
    )


def _long_table(n: int, scratch: Path) -> Figures:
    rng, path = np.random.default_rng(0), scratch / "pairs.csv"
    with open(path, "w") as file:
        file.write("site,home,metres\n")
        for _ in range(100):
            rows = rng.integers((n // 500 + 1, n // 50 + 1, 10**5), size=(n // 100, 3)).tolist()
            file.writelines(f"{site},{home},{far / 10}\n" for site, home, far in rows)
    began = time.perf_counter()
    graph = read_graph(path, format="distances", columns=["site", "home", "metres"])
    return time.perf_counter() - began, f"read {graph.n_edges:,} pairs"


def _centres(n: int, _: Path) -> Figures:
    points, k = _plane(n, 1)[0], 100
    far = np.linalg.norm(points - points[0], axis=1)
    for _ in range(k - 1):
        far = np.minimum(far, np.linalg.norm(points - points[far.argmax()], axis=1))
    result = k_center(Graph.from_points(points), k, time_limit=10 * min(1, n / 1e5))
    reached, bound = _nearest(points[result.vertices], points).max(), result.distance_bound or 0
    _require(result.size <= k and bound <= reached <= (result.distance or 0) * (1 + 1e-9))
    return (
        result.elapsed,
        f"{1 - reached / far.max():.1%} below farthest-first; "
        f"the bound is {bound / reached:.0%} of it",
    )


def _least_degree_size(points: Any, distance: float) -> int:
    """Again and again, keep a point with the fewest neighbours left, and drop those."""
    from scipy.sparse import coo_array
    from scipy.spatial import KDTree

    points = points[KDTree(points).indices]  # for the cache
    pairs, n = KDTree(points).query_pairs(distance, output_type="ndarray"), len(points)
    graph = coo_array(
        (np.ones(2 * len(pairs), bool), (pairs.ravel(), pairs[:, ::-1].ravel())), (n, n)
    ).tocsr()
    start, items, degrees = graph.indptr.tolist(), graph.indices, np.diff(graph.indptr).tolist()
    buckets: list[list[int]] = [[] for _ in range(max(degrees) + 1)]
    for v, degree in enumerate(degrees):
        buckets[degree].append(v)
    size = least = 0
    while least < len(buckets):
        if not buckets[least]:
            least += 1
        elif degrees[v := buckets[least].pop()] == least:
            gone = [u for u in items[start[v] : start[v + 1]].tolist() if degrees[u] >= 0]
            for u in (v, *gone):
                degrees[u] = -1
            for w in (
                w for u in gone for w in items[start[u] : start[u + 1]].tolist() if degrees[w] > 0
            ):
                degrees[w] -= 1
                buckets[degrees[w]].append(w)
                least = min(least, degrees[w])
            size += 1
    return size


def _thinning(n: int, _: Path) -> Figures:
    points, distance = _plane(n, 10)
    result = maximum_independent_set(
        Graph.from_points(points), distance=distance, time_limit=30 * n / 1e6
    )
    kept = points[result.vertices]
    _require(_nearest(kept, kept, 2).min() > distance)
    gain = result.size / _least_degree_size(points, distance) - 1
    return (
        result.elapsed,
        f"{result.size:,} kept, {gain:.1%} above the least-degree rule; "
        f"bound {result.upper_bound:,}",
    )


RUNS: dict[str, tuple[Callable[[int, Path], Figures], int]] = {
    "cover, 30 to a ball": (_cover, 1_000_000),
    "cover of clusters, 1% to a ball": (_crowded, 1_000_000),
    "assign": (_assignment, 1_000_000),
    "vectors of 128": (_vectors, 50_000),
    "long table": (_long_table, 10_000_000),
    "k-center, k = 100": (_centres, 100_000),
    "independent set, 10 to a ball": (_thinning, 1_000_000),
}


def _measured(name: str, n: int, scratch: Path) -> tuple[float, int, str]:
    seconds, outcome = RUNS[name][0](n, scratch)
    return seconds, round(peak_megabytes()), outcome


def scale(_: Iterable[Case], args: Namespace) -> None:
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    print_header("run", "input", "seconds", "MB", "outcome")
    for name, (_, full) in RUNS.items():
        if args.only in name:
            with multiprocessing.get_context("spawn").Pool(1) as pool:
                n = max(1000, int(full * args.size))
                print_row(name, n, *pool.apply(_measured, (name, n, args.scratch)))


def beside_spopt(_: Iterable[Case], args: Namespace) -> None:
    """Both get the table of distances. spopt's time includes building its model."""
    try:
        from pulp import PULP_CBC_CMD
        from spopt.locate import LSCP, MCLP, PCenter
    except ImportError:
        raise BadAnswerError("this suite needs spopt: pip install spopt") from None
    from scipy.spatial.distance import cdist

    seconds = args.time_limit
    print_header("question", "points", "hedom_cy", "seconds", "spopt", "seconds")
    for n in (100, 1000):
        points, far = _plane(n, 15)
        table, k = cdist(points, points), n // 20
        graph = Graph.from_distances(table)
        questions = {
            "fewest sites": (
                partial(solve, graph, distance=far),
                "cost",
                partial(LSCP.from_cost_matrix, table, far),
            ),
            "most reached": (
                partial(solve, graph, distance=far, budget=k),
                "covered",
                partial(MCLP.from_cost_matrix, table, np.ones(n), far, k),
            ),
            "least distance": (
                partial(k_center, graph, k),
                "distance",
                partial(PCenter.from_cost_matrix, table, k),
            ),
        }
        for name, (ours, field, theirs) in list(questions.items())[: 3 if n <= 100 else 2]:
            result, began = ours(time_limit=seconds), time.perf_counter()
            with warnings.catch_warnings(action="ignore"):
                model = theirs().problem
                model.solve(PULP_CBC_CMD(msg=False, timeLimit=seconds))
            found = (
                f"{model.objective.value():.4g}{'*' * (model.sol_status == 1)}"
                if model.sol_status > 0
                else "none"
            )
            print_row(
                name,
                n,
                f"{getattr(result, field):.4g}{'*' * result.optimal}",
                result.elapsed,
                found,
                time.perf_counter() - began,
            )
