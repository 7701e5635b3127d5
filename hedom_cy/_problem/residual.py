"""What is left to decide once required and free vertices are in, and forbidden ones out."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from hedom_cy._core.budget import Budget
from hedom_cy._core.instance import EXACT_SUM_LIMIT, Instance
from hedom_cy._core.types import Flags, Ids, Mask
from hedom_cy._errors import InputError
from hedom_cy._problem.costs import as_reported, scaled
from hedom_cy._problem.problem import SUM_TOLERANCE, Problem
from hedom_cy._problem.surplus import without_surplus

# Takes a bound below anything that rounding in the scaling of costs can have added.
AFTER_SCALING = 1 - 1e-12
# Likewise for sums of up to two billion costs.
AFTER_SUMMING = 1 - 1e-6


class Residual:
    """`instance` has positive costs, unless `masks` names the fixed and the open vertices.

    `needs` is what its targets still need, or None for one each. The problem must be feasible.
    """

    def __init__(
        self, problem: Problem, budget: Budget, masks: tuple[Mask, Mask] | None = None
    ) -> None:
        self._problem = problem
        weights, unlimited = problem.weights, Budget(watch=budget.watch)
        self._fixed = problem.required
        if weights is not None:
            self._fixed = problem.required | ((weights == 0) & ~problem.forbidden)
        self.open: Mask
        self._fixed, self.open = masks or (self._fixed, ~(self._fixed | problem.forbidden))
        self._fixed_cost = problem.cost(self._fixed)
        self.fixed_size = int(np.count_nonzero(problem.required & self._fixed))
        self.targets = self._left_by(self._fixed, unlimited)
        self.fixed_worth = problem.worth(~self.targets) if problem.is_partial else 0
        if problem.is_partial:
            self.targets = self.targets & problem.satisfied(~problem.forbidden, unlimited)
            self.targets &= problem.values is None or problem.values > 0
        self.needs: Ids | None = None
        if problem.needs is not None:
            needs = (problem.needs - problem.counts(self._fixed, unlimited))[self.targets]
            self.needs = needs if needs.max(initial=0) > 1 else None
        most = 1 if self.needs is None else int(self.needs.max())
        rows, self.is_complete = problem.reach.instance(
            self.open, self.targets, weights, budget, most
        )
        costs, self._unit = (None, 1.0) if weights is None else scaled(weights[self.open])
        self.instance = Instance(rows.covers, rows.coverers, costs)

    def _left_by(self, chosen: Mask, budget: Budget) -> Mask:
        problem = self._problem
        if not chosen.any():
            return problem.wanted
        return problem.wanted > problem.satisfied(chosen, budget)

    def initial(self, vertices: Iterable[Any]) -> Flags:
        chosen = self._problem.mask(vertices, "initial")
        if (barred := chosen & self._problem.forbidden).any():
            raise InputError(f"initial: vertex {self._problem.first_name(barred)} is forbidden")
        return chosen[self.open].view(np.uint8)

    def with_fixed(self, cover: Flags) -> Mask:
        chosen = self._fixed.copy()
        chosen[self.open] = cover.view(bool)
        return chosen

    def lift(self, cover: Flags, budget: Budget) -> Mask:
        """The whole answer, without the free vertices that turned out to be of no use.

        Nor, if the instance is incomplete, those that the true reach shows to be of none.
        """
        problem, chosen = self._problem, self.with_fixed(cover)
        may_drop_any = not self.is_complete and not problem.terms.connected
        spare = (chosen if may_drop_any else self._fixed) > problem.required
        return without_surplus(problem, chosen, spare, budget) if spare.any() else chosen

    def most_cost(self) -> float:
        """The budget that is left, in the instance's units."""
        left = (self._problem.most_cost(SUM_TOLERANCE / 2) - self._fixed_cost) / self._unit
        return max(0.0, float(np.floor(left)) if self.instance.whole_costs else left)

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
