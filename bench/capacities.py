"""Capacitated domination of sparse graphs, beside HiGHS with six times as long."""

from argparse import Namespace
from collections.abc import Iterable
from itertools import product

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

from bench.audit.judges import require
from bench.cases import BadAnswerError, Case
from bench.processes import hedom, print_header, print_row

SPARSE_SHAPES = {"road": 10_000, "scale-free": 5000, "erdos-renyi": 2000, "grid": 2500}
CAPACITIES, HIGHS_PATIENCE, MOST_EXCESS = (3, 5), 6, 0.003


def _highs(case: Case, capacity: int, seconds: float) -> tuple[float, float]:
    """Return its size and its bound. With equal loads, only the sites need to be whole."""
    n, (targets, sites) = case.n, case.matrix.nonzero()
    targets, sites = targets[targets != sites], sites[targets != sites]
    pairs, own = np.arange(len(sites)), sparse.eye_array(n)
    of_target, of_site = (
        sparse.csr_array((np.ones(len(pairs)), (ends, pairs)), (n, len(pairs)))
        for ends in (targets, sites)
    )
    rows = [
        LinearConstraint(sparse.hstack([own, of_target]), 1, 1),
        LinearConstraint(sparse.hstack([(1 - capacity) * own, of_site]), ub=0),
        LinearConstraint(sparse.hstack([-of_site.T, sparse.eye_array(len(pairs))]), ub=0),
    ]
    is_site = np.arange(n + len(pairs)) < n
    options = {"time_limit": seconds, "mip_rel_gap": 0}
    found = milp(
        is_site, constraints=rows, integrality=is_site, bounds=Bounds(0, 1), options=options
    )
    return (n, 0) if found.x is None else (round(found.fun), found.mip_dual_bound)


def run(cases: Iterable[Case], args: Namespace) -> None:
    print_header("graph", "capacity", "hedom_cy", "bound", "HiGHS", "its bound")
    behind = []
    for case, capacity in product(cases, CAPACITIES):
        result = hedom(case, "--capacity", capacity, "-t", args.time_limit).result
        targets, sites = np.array(result["assignment"]).T - 1
        chosen = np.array(result["vertices"]) - 1
        require(np.array_equal(targets, np.arange(case.n)), "a target has no site")
        require(case.matrix[targets, sites].all(), "a target is out of its site's reach")
        require(np.isin(sites, chosen).all() and (sites[chosen] == chosen).all(), "a wrong site")
        require(np.bincount(sites).max() <= capacity, "a site is overloaded")
        size, bound = _highs(case, capacity, HIGHS_PATIENCE * args.time_limit)
        require(result["bound"] <= size and bound <= result["size"] + 1e-4, "the bounds disagree")
        print_row(
            case.name, capacity, result["size"], result["bound"], size, int(np.ceil(bound - 1e-4))
        )
        behind += [f"{case.name} at {capacity}"] * (result["size"] > (1 + MOST_EXCESS) * size)
    if behind:
        raise BadAnswerError(f"over {MOST_EXCESS:.1%} behind HiGHS: {', '.join(behind)}")
