"""What is left to decide once required and free vertices are in, and forbidden ones out."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from hedom_cy._core.budget import Budget
from hedom_cy._core.instance import EXACT_SUM_LIMIT, Instance
from hedom_cy._core.types import Flags, Mask
from hedom_cy._errors import InputError
from hedom_cy._greedy.covers import pruned
from hedom_cy._problem.costs import as_reported, scaled
from hedom_cy._problem.problem import Problem

# Takes a bound below anything that rounding in the scaling of costs can have added.
AFTER_SCALING = 1 - 1e-12
# Likewise for sums of up to two billion costs.
AFTER_SUMMING = 1 - 1e-6


class Residual:
    """`instance` has positive costs. The problem must be feasible."""

    def __init__(self, problem: Problem, budget: Budget) -> None:
        self._problem = problem
        weights = problem.weights
        self._fixed = problem.required
        if weights is not None:
            self._fixed = problem.required | ((weights == 0) & ~problem.forbidden)
        self._open = ~(self._fixed | problem.forbidden)
        self._fixed_cost = problem.cost(self._fixed)
        self.fixed_size = int(np.count_nonzero(problem.required))
        targets = self._left_by(self._fixed, Budget(watch=budget.watch))
        rows, self.is_complete = problem.reach.instance(self._open, targets, weights, budget)
        costs, self._unit = (None, 1.0) if weights is None else scaled(weights[self._open])
        self.instance = Instance(rows.covers, rows.coverers, costs)

    def _left_by(self, chosen: Mask, budget: Budget) -> Mask:
        problem = self._problem
        if not chosen.any():
            return problem.wanted
        return problem.wanted > problem.reach.dominated(chosen, budget)

    def initial(self, vertices: Iterable[Any]) -> Flags:
        chosen = self._problem.mask(vertices, "initial")
        if (barred := chosen & self._problem.forbidden).any():
            raise InputError(f"initial: vertex {self._problem.first_name(barred)} is forbidden")
        return chosen[self._open].view(np.uint8)

    def lift(self, cover: Flags, budget: Budget) -> Mask:
        """The whole answer, without the free vertices that turned out to be of no use."""
        problem = self._problem
        free = self._fixed > problem.required
        chosen = problem.required.copy()
        chosen[self._open] = cover.view(bool)
        if free.any():
            rows, _ = problem.reach.instance(free, self._left_by(chosen, budget), None, budget)
            chosen[free] = pruned(rows, np.ones(rows.n_candidates, np.uint8), budget)
        return chosen

    def full_cost(self, cost: float) -> float:
        return as_reported(self._fixed_cost + self._unit * cost)

    def can_prove(self, cost: float) -> bool:
        """Whether a proof about the instance, at this cost, holds for the problem.

        Whole costs are promised exact proofs, and doubles lose whole units from a size on.
        """
        if not self.is_complete:
            return False
        if self._problem.rounded_weights and self._unit * cost >= EXACT_SUM_LIMIT:
            return False
        return not self.instance.whole_costs or cost < EXACT_SUM_LIMIT

    def full_bound(self, bound: float) -> float:
        if not self.can_prove(bound):
            bound *= AFTER_SUMMING if self.is_complete else 0
        full = self.full_cost(bound)
        exact = self.instance.whole_costs and self._unit.is_integer() and isinstance(full, int)
        return full if exact else full * AFTER_SCALING
