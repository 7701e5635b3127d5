"""Cases too large for brute force, cut short so that they end unproven. HiGHS checks the bounds.

The integer programs are written here, apart from the package's own.
"""

import math
from collections.abc import Callable
from random import Random
from typing import Any

import numpy as np
from scipy import sparse
from scipy.optimize import LinearConstraint, milp
from scipy.spatial.distance import cdist

from bench.audit.judges import require
from hedom_cy import Graph, Result, k_center, maximum_independent_set, solve

# Any solution of HiGHS's will refute a false bound, so it need not prove its own.
MOST_NODES, TOLERANCE = 30, 1e-7


class Town:
    """Clustered points, with weights and values in a unit that is seldom 1."""

    def __init__(self, seed: int) -> None:
        self.rng = rng = np.random.default_rng(seed)
        self.n = n = int(rng.integers(60, 140))
        points = rng.random((4, 2))[rng.integers(4, size=n)] + rng.normal(0, 0.15, (n, 2))
        self.graph, self.far = Graph.from_points(points), cdist(points, points)
        self.distance = float(np.quantile(self.far, rng.uniform(0.04, 0.12))) * (1 + 1e-6)
        self.near = self.far <= self.distance
        unit = rng.choice([0.01, 0.25, 1, 7, math.pi / 100])
        self.weights, self.values = rng.integers(10, 30, (2, n)) * unit


def _least(costs: Any, rows: Any, lower: Any = -np.inf, upper: Any = np.inf) -> float:
    """Return the cost of some 0/1 solution, or infinity."""
    limits = LinearConstraint(sparse.csr_array(rows, dtype=float), lower, upper)
    options = {"node_limit": MOST_NODES}
    found = milp(costs, constraints=limits, integrality=1, bounds=(0, 1), options=options)
    return math.inf if found.x is None else float(costs @ found.x.round())


def _demand(town: Town, **effort: Any) -> tuple[Result, float]:
    needs = np.minimum(town.rng.integers(1, 3), town.near.sum(axis=1))
    result = solve(town.graph, distance=town.distance, weight=town.weights, demand=needs, **effort)
    require((town.near[:, result.vertices].sum(axis=1) >= needs).all(), "it is not valid")
    return result, _least(town.weights, town.near, needs)


def _partial(town: Town, **effort: Any) -> tuple[Result, float]:
    none = np.zeros(town.n)
    spent, earned = np.append(town.weights, none), np.append(none, town.values)
    rows, zeros = np.hstack([town.near, -np.eye(town.n)]), none.tolist()
    terms = {"distance": town.distance, "weight": town.weights, "value": town.values, **effort}
    if town.rng.random() < 0.5:
        least = 0.8 * town.values.sum() * (1 + 1e-5)
        best = _least(spent, np.vstack([rows, earned]), [*zeros, least])
        return solve(town.graph, share=0.8, **terms), best
    budget = 6.5 * town.weights.mean()
    best = -_least(-earned, np.vstack([rows, -spent]), [*zeros, -budget * (1 - 1e-5)])
    return solve(town.graph, budget=budget, **terms), best


def _independent_set(town: Town, **effort: Any) -> tuple[Result, float]:
    is_pair = np.triu(town.rng.random((town.n, town.n)) < 0.06, 1)
    pairs = np.argwhere(is_pair)
    result = maximum_independent_set(Graph.from_edges(pairs, town.n), weight=town.weights, **effort)
    require(not is_pair[np.ix_(result.vertices, result.vertices)].any(), "it is not valid")
    return result, -_least(-town.weights, np.eye(town.n)[pairs].sum(axis=1), upper=1)


def _thinning(town: Town, **effort: Any) -> tuple[Result, float]:
    is_pair = np.triu(town.near, 1)
    terms = {"distance": town.distance, "weight": town.weights}
    result = maximum_independent_set(town.graph, **terms, **effort)
    require(not is_pair[np.ix_(result.vertices, result.vertices)].any(), "it is not valid")
    return result, -_least(-town.weights, np.eye(town.n)[np.argwhere(is_pair)].sum(axis=1), upper=1)


def _k_center(town: Town, **effort: Any) -> tuple[Result, float]:
    k = int(town.rng.integers(3, 15))
    result = k_center(town.graph, k, **effort)
    reached = town.far[result.vertices].min(axis=0).max()
    require(result.size <= k and math.isclose(reached, result.objective), "it is not valid")
    below = result.bound * (1 - 10 * TOLERANCE)
    return result, below if _least(np.ones(town.n), town.far <= below, 1) <= k else reached


# Each gives a result, and the objective of a valid answer that HiGHS has found.
QUESTIONS: dict[str, Callable[..., tuple[Result, float]]] = {
    "demand": _demand,
    "partial": _partial,
    "independent set": _independent_set,
    "thinning": _thinning,
    "k-center": _k_center,
}


def judge_bound(seed: int, more_work: float = 1) -> bool:
    """Return whether it was proven."""
    rng = Random(f"medium {seed}")
    name = list(QUESTIONS)[seed % len(QUESTIONS)]
    steps = more_work * 10 ** rng.uniform(4.3, 6) * (10 if name == "k-center" else 1)
    result, other = QUESTIONS[name](Town(seed), work_limit=steps, seed=seed)
    maximises = result.upper_bound is not None or "covered" in result.history[-1]
    low, high = (other, result.bound) if maximises else (result.bound, other)
    require(low <= high * (1 + TOLERANCE), f"{name}: {other} is beyond the bound {result.bound}")
    return result.optimal
