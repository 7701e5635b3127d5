"""k-median beside FasterPAM (the package `kmedoids`), and at sizes where all pairs do not fit."""

import time
from argparse import Namespace
from collections.abc import Iterable
from typing import Any

import numpy as np
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from bench.audit.judges import require
from bench.processes import print_header, print_row
from bench.shapes.places import SHAPES
from hedom_cy import Graph, k_median

# Each is a shape, its points and k.
CASES = [("city", 5000, 20), ("city", 5000, 500), ("hubs", 5000, 100), ("dimensions", 5000, 50)]
LARGE_CASES = [("city", 100_000, 100), ("city", 1_000_000, 1000)]


def _fasterpam(points: Any, k: int, seconds: float) -> float:
    """Return the best of its restarts within the time. Its table is made outside of that."""
    import kmedoids

    table, totals, began = cdist(points, points), [], time.perf_counter()
    while not totals or time.perf_counter() - began < seconds:
        totals.append(kmedoids.fasterpam(table, k, random_state=len(totals), n_cpu=1).loss)
    return float(min(totals))


def run(_: Iterable[Any], args: Namespace) -> None:
    print_header("shape", "points", "k", "first answer, s", "gap, %", "FasterPAM's excess, %")
    for shape, n, k in CASES + LARGE_CASES:
        if args.only not in f"{shape} {n} {k}":
            continue
        points = SHAPES[shape](max(2 * k, int(n * args.size)), np.random.default_rng(0))
        result = k_median(Graph.from_points(points), k, time_limit=args.time_limit)
        total = KDTree(points[result.vertices]).query(points)[0].sum()
        require(np.isclose(total, result.objective, rtol=1e-9), f"its total is {total}")
        excess = ""
        if (shape, n, k) in CASES:
            theirs = _fasterpam(points, k, args.time_limit)
            require(result.bound <= theirs * (1 + 1e-9), f"{theirs} is below the bound")
            excess = f"{100 * (theirs / total - 1):.3f}"
        first = result.history[0]["elapsed"]
        print_row(shape, len(points), k, first, f"{100 * result.gap:.3f}", excess)
