"""From a graph and the options that define the problem to a covering instance, and back."""

import math
import operator
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from hedom_cy._core.budget import Budget
from hedom_cy._core.cover import CoverState
from hedom_cy._core.instance import EXACT_SUM_LIMIT, Instance
from hedom_cy._core.reach import ball_sizes, balls
from hedom_cy._core.rows import transpose
from hedom_cy._core.types import Flags, Ids, Mask, Rows
from hedom_cy._costs import checked_weights, scaled
from hedom_cy._errors import InfeasibleError, InputError, quote
from hedom_cy._graph import Graph
from hedom_cy._hedom5.pruning import prune
from hedom_cy._limits import require_memory

# The rows in both directions, and the kernel's copies of them.
BYTES_PER_ENTRY = 24
# Balls are measured in random batches, each eight times the last, so a refusal comes early.
FIRST_BATCH = 64
# Takes a bound below anything that rounding in the scaling of costs can have added.
SAFE_SHARE = 1 - 1e-12


class Terms(NamedTuple):
    """The options that say what a valid answer is and what it costs."""

    weight: Any = None
    directed: bool | None = None
    radius: int = 1
    total: bool = False
    required: Iterable[Any] | None = None
    forbidden: Iterable[Any] | None = None
    targets: Iterable[Any] | None = None


def _within_radius(neighbourhoods: Rows, radius: int, total: bool, budget: Budget) -> Rows:
    n = len(neighbourhoods.start) - 1
    sizes = np.diff(neighbourhoods.start)
    if radius != 1:
        order = np.random.default_rng(0).permutation(n).astype(np.int32)
        done, entries = 0, 0
        while done < n:
            batch = order[done : FIRST_BATCH + 8 * done]
            sizes[batch] = ball_sizes(neighbourhoods, batch, min(radius, n), budget)
            done, entries = done + len(batch), entries + int(sizes[batch].sum())
            require_memory(BYTES_PER_ENTRY * entries * n / done, f"a radius of {radius}")
    return balls(neighbourhoods, sizes, min(radius, n), not total, budget)


def _ids(mask: Mask) -> Ids:
    return np.flatnonzero(mask).astype(np.int32)


class Problem:
    """`whole` has every vertex as a candidate, and is what answers are checked against."""

    def __init__(self, graph: Graph, terms: Terms, budget: Budget) -> None:
        self.graph = graph
        self._labels = graph._content.labels
        for name, flag in (("directed", terms.directed), ("total", terms.total)):
            if flag is not None and not isinstance(flag, bool | np.bool_ | int):
                raise TypeError(f"{name} must be True or False, not {quote(flag)}")
        self.directed = graph.directed if terms.directed is None else bool(terms.directed)
        weight = terms.weight
        self.weights = None if weight is None else checked_weights(weight, graph._content)
        self.required = self.mask(terms.required, "required")
        self.forbidden = self.mask(terms.forbidden, "forbidden")
        self.whole = self._build(terms, budget)
        self.wanted = np.ones(self.whole.n_targets, bool)
        if terms.targets is not None:
            self.wanted = self.mask(terms.targets, "targets")

    def mask(self, vertices: Iterable[Any] | None, role: str) -> Mask:
        mask = np.zeros(len(self._labels), bool)
        if vertices is not None:
            mask[self._labels.ids_of(vertices, role)] = True
        return mask

    def _build(self, terms: Terms, budget: Budget) -> Instance:
        n, sets = len(self._labels), self.graph._content.sets
        radius = operator.index(terms.radius)
        if radius < 0:
            raise InputError("radius must not be negative")
        if sets is not None:
            if self.directed or terms.total or radius != 1 or terms.targets is not None:
                raise InputError("directed, radius, total and targets do not apply to hitting sets")
            return Instance(transpose(sets, n, budget), sets)
        covers = self.graph._neighbourhoods(self.directed, budget)
        if radius != 1 or terms.total:
            covers = _within_radius(covers, radius, terms.total, budget)
        mirrored = self.graph._is_mirrored(self.directed)
        return Instance(covers, covers if mirrored else transpose(covers, n, budget))

    def first_uncovered(self, chosen: Mask, budget: Budget) -> int | None:
        missed = self.wanted > self.whole.covered(chosen.view(np.uint8), budget).view(bool)
        return int(missed.argmax()) if missed.any() else None

    def _name(self, vertex: int) -> str:
        return quote(self._labels.name_of(vertex))

    def fault(self, chosen: Mask, budget: Budget) -> str | None:
        """Why this is not a valid answer."""
        if (missing := self.required > chosen).any():
            return f"vertex {self._name(int(missing.argmax()))} is required, but not chosen"
        if (barred := self.forbidden & chosen).any():
            return f"vertex {self._name(int(barred.argmax()))} is chosen, but forbidden"
        if (target := self.first_uncovered(chosen, budget)) is None:
            return None
        if self.graph._content.sets is not None:
            return f"set number {target + 1} is not hit"
        return f"vertex {self._name(target)} is not dominated"

    def require_feasible(self, budget: Budget) -> None:
        if (both := self.required & self.forbidden).any():
            name = self._labels.name_of(int(both.argmax()))
            raise InfeasibleError(f"vertex {quote(name)} is both required and forbidden", name)
        if not self.forbidden.any() and np.diff(self.whole.coverers.start).all():
            return
        if (target := self.first_uncovered(~self.forbidden, budget)) is None:
            return
        if self.graph._content.sets is not None:
            raise InfeasibleError(f"nothing can hit set number {target + 1}")
        name = self._labels.name_of(target)
        raise InfeasibleError(f"nothing can dominate vertex {quote(name)}", name)

    def cost(self, chosen: Mask) -> float:
        if self.weights is None:
            return int(np.count_nonzero(chosen))
        return self.as_reported(math.fsum(self.weights[chosen].tolist()))

    def as_reported(self, cost: float) -> float:
        """Whole costs are reported as integers."""
        return int(cost) if float(cost).is_integer() and cost < EXACT_SUM_LIMIT else float(cost)


class OpenPart:
    """What is left to decide once required and free vertices are in, and forbidden ones out."""

    def __init__(self, problem: Problem, budget: Budget) -> None:
        problem.require_feasible(budget)
        self._problem = problem
        weights = problem.weights
        self._fixed = problem.required
        if weights is not None:
            self._fixed = problem.required | ((weights == 0) & ~problem.forbidden)
        self._open = ~(self._fixed | problem.forbidden)
        self._fixed_cost = problem.cost(self._fixed)
        self.fixed_size = int(np.count_nonzero(problem.required))
        rows = problem.whole
        if not (self._open.all() and problem.wanted.all()):
            served = rows.covered(self._fixed.view(np.uint8), budget).view(bool)
            rows = rows.restrict(_ids(self._open), _ids(problem.wanted > served), budget)
        costs, self._unit = (None, 1.0) if weights is None else scaled(weights[self._open])
        self.instance = Instance(rows.covers, rows.coverers, costs)

    def project(self, vertices: Iterable[Any]) -> Flags:
        chosen = self._problem.mask(vertices, "initial")
        if (barred := chosen & self._problem.forbidden).any():
            raise InputError(
                f"initial: vertex {self._problem._name(int(barred.argmax()))} is forbidden"
            )
        return chosen[self._open].view(np.uint8)

    def lift(self, cover: Flags, budget: Budget) -> Mask:
        """The whole answer, without the free vertices that turned out to be of no use."""
        problem = self._problem
        chosen = self._fixed.copy()
        chosen[self._open] = cover.view(bool)
        if not (free := self._fixed > problem.required).any():
            return chosen
        everyone = np.arange(len(chosen), dtype=np.int32)
        wanted = problem.whole.restrict(everyone, _ids(problem.wanted), budget)
        state = CoverState(wanted, chosen.view(np.uint8), budget)
        prune(state, _ids(free), budget)
        return state.chosen.view(bool)

    def full_cost(self, cost: float) -> float:
        return self._problem.as_reported(self._fixed_cost + self._unit * cost)

    def full_bound(self, bound: float) -> float:
        full = self.full_cost(bound)
        exact = self.instance.whole_costs and self._unit.is_integer() and isinstance(full, int)
        return full if exact else full * SAFE_SHARE
