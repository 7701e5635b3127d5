"""Demands, budgets and shares on street-like graphs, beside HiGHS, in this process."""

import time
import tracemalloc
from argparse import Namespace
from collections.abc import Iterable, Iterator
from multiprocessing import Pool
from typing import Any

import numpy as np
from scipy import optimize, sparse
from scipy.sparse.csgraph import dijkstra

import hedom_cy
from bench.cases import BadAnswerError, Case
from bench.generators import streets
from bench.processes import print_header, print_row

METRES = 500
SIZES = (1000, 10_000, 100_000)


def _town(n: int) -> tuple[hedom_cy.Graph, Any]:
    """And, worked out by SciPy, who is within reach of whom."""
    edges, lengths = streets(n)
    n = int(n**0.5) ** 2
    matrix = sparse.csr_array((lengths, edges.T), (n, n))
    blocks = (np.arange(first, min(n, first + 500)) for first in range(0, n, 500))
    near = [
        sparse.csr_array(dijkstra(matrix, False, some, limit=METRES) <= METRES) for some in blocks
    ]
    return hedom_cy.Graph.from_adjacency(matrix), sparse.vstack(near).astype(float)


def _questions(n: int) -> Iterator[tuple[str, dict[str, Any]]]:
    rng = np.random.default_rng(0)
    costs, values = rng.integers(10, 31, n), rng.integers(1, 101, n)
    yield "demand 2", {"demand": 2, "best_effort": True}
    yield "demand 2, costs", {"demand": 2, "best_effort": True, "weight": costs}
    yield "budget", {"budget": n // 50}
    yield "budget, costs, values", {"budget": 15 * (n // 50), "weight": costs, "value": values}
    yield "share", {"share": 0.9}
    yield "share, costs, values", {"share": 0.9, "weight": costs, "value": values}


def _highs(near: Any, options: dict[str, Any], seconds: float) -> Any:
    """Its choice, as zeros and ones, or None."""
    n = near.shape[0]
    costs, values = (options.get(name, np.ones(n)) for name in ("weight", "value"))
    limits = {"time_limit": seconds, "mip_rel_gap": 0}
    if "demand" in options:
        rows = optimize.LinearConstraint(near, np.minimum(2, near.sum(axis=1)))
        found = optimize.milp(costs, integrality=1, bounds=(0, 1), constraints=rows, options=limits)
    else:
        spent, earned = np.append(costs, np.zeros(n)), np.append(np.zeros(n), values)
        rows = [optimize.LinearConstraint(sparse.hstack([near, -sparse.identity(n)]), 0)]
        if "budget" in options:
            rows.append(optimize.LinearConstraint(spent, ub=options["budget"]))
        else:
            rows.append(optimize.LinearConstraint(earned, options["share"] * values.sum()))
        objective, kinds = -earned if "budget" in options else spent, np.arange(2 * n) < n
        found = optimize.milp(
            objective, integrality=kinds, bounds=(0, 1), constraints=rows, options=limits
        )
    return None if found.x is None else found.x[:n].round()


def _score(near: Any, options: dict[str, Any], chosen: Any) -> int | None:
    if chosen is None:
        return None
    costs, values = (options.get(name, np.ones(len(chosen))) for name in ("weight", "value"))
    cost, counts = costs @ chosen, near @ chosen
    worth = values @ (counts > 0)
    is_short = "demand" in options and (counts < np.minimum(2, near.sum(axis=1))).any()
    if (
        is_short
        or cost > options.get("budget", cost)
        or worth < options.get("share", 0) * values.sum() - 1e-6
    ):
        raise BadAnswerError(f"an invalid answer for {list(options)}")
    return int(worth if "budget" in options else cost)


def beside_highs(_: Iterable[Case], args: Namespace) -> None:
    print_header("vertices", "question", "hedom_cy", "bound", "HiGHS")
    for size in SIZES:
        graph, near = _town(int(size * args.size))
        for name, options in _questions(graph.n_vertices):
            result = hedom_cy.solve(graph, distance=METRES, time_limit=args.time_limit, **options)
            ours = np.bincount(result.vertices, minlength=graph.n_vertices)
            bound = result.covered_bound if "budget" in options else result.lower_bound
            with Pool(1) as pool:
                task = pool.apply_async(_highs, (near, options, args.time_limit))
                task.wait(2 * args.time_limit)  # on a large model it runs minutes past its limit
                theirs = _score(near, options, task.get() if task.ready() else None)
            print_row(graph.n_vertices, name, _score(near, options, ours), bound, theirs or "none")


def first_answers(_: Iterable[Case], args: Namespace) -> None:
    """Memory is what NumPy allocates at most, which leaves out the interpreter."""
    print_header("vertices", "question", "seconds", "MB")
    for size in SIZES[1:]:
        edges, lengths = streets(int(size * args.size))
        graph = hedom_cy.Graph.from_edges(np.column_stack([edges, lengths]))
        for name, options in list(_questions(graph.n_vertices))[1::2]:
            options |= {"distance": METRES, "callback": lambda _: True}
            began = time.perf_counter()
            hedom_cy.solve(graph, **options)
            seconds = time.perf_counter() - began
            tracemalloc.start()
            hedom_cy.solve(graph, **options)
            print_row(
                graph.n_vertices, name, f"{seconds:.3f}", tracemalloc.get_traced_memory()[1] / 1e6
            )
            tracemalloc.stop()
