"""What is left to decide once required and free vertices are in, and forbidden ones out."""

from functools import cached_property

import numpy as np

from hedom_cy._core.budget import Budget
from hedom_cy._core.instance import Instance
from hedom_cy._core.sums import EXACT_SUM_LIMIT, largest_provable
from hedom_cy._core.types import Flags, Ids, Mask, Rows
from hedom_cy._distances.graphs import GraphReach
from hedom_cy._problem.costs import Units, scaled
from hedom_cy._problem.limited import picked, pool_around
from hedom_cy._problem.problem import SUM_TOLERANCE, Problem
from hedom_cy._problem.surplus import without_surplus

# Listing the balls gets this share of the budget. The first answer takes about half as long again.
REACH_SHARE = 0.6


class Residual:
    """`instance` has positive costs, unless `masks` names the fixed and the open vertices.

    `needs` is what its targets still need, or None for one each. The problem must be feasible.

    If the balls cannot all be listed, the instance is not complete: a cover of it is still a valid
    answer, but a bound says nothing. It then has only a pool of the candidates, or thinned balls,
    or `is_blank`, and `unlisted_answer` is all that there is.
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
        self.reachable = problem.wanted
        if problem.is_partial:
            self.reachable = problem.satisfied(~problem.forbidden, unlimited)
            self.targets = self.targets & self.reachable
            self.targets &= problem.values is None or problem.values > 0
        self.needs: Ids | None = None
        if problem.needs is not None:
            needs = (problem.needs - problem.counts(self._fixed, unlimited))[self.targets]
            self.needs = needs if needs.max(initial=0) > 1 else None
        self.is_blank = False
        self.thinning_seconds: float | None = None
        rows = problem.reach.listed(self.open, self.targets, budget)
        self.is_complete = rows is not None
        rows = rows or problem.reach.remnant(
            self.open, self.targets, problem.needs_of_all, unlimited
        )
        rows = rows or (self._thinned(unlimited) if masks else self._pooled(budget))
        costs, self._unit = None, 1.0
        if weights is not None and not self.is_blank:
            costs, self._unit = scaled(weights[self.open])
        self.instance = Instance(rows.covers, rows.coverers, costs)

    def _pooled(self, budget: Budget) -> Instance:
        problem, fixed = self._problem, self._fixed
        self._first, self._is_trimmed = picked(
            problem, fixed, self.open, self.targets, budget, True
        )
        pool = pool_around(problem, self._first, self.open, self.targets, budget)
        if pool is not None:
            self.open = pool[0]
            return pool[1]
        self.is_blank, none = True, Rows(np.zeros(1, np.int64), np.zeros(0, np.int32))
        return Instance(none, none)

    def _thinned(self, budget: Budget) -> Instance:
        problem, gauge = self._problem, budget.part()
        assert isinstance(problem.reach, GraphReach)
        rows = problem.reach.thinned(self.open, self.targets, problem.weights, gauge)
        self.thinning_seconds = gauge.seconds_used()
        return rows

    def unlisted_answer(self, budget: Budget) -> Mask:
        problem, chosen, is_trimmed = self._problem, self._first, self._is_trimmed
        if problem.is_partial:
            chosen, is_trimmed = picked(
                problem, self._fixed, self.open, self.targets, budget, False
            )
        spare = (self._fixed if is_trimmed else chosen) > problem.required
        return without_surplus(problem, chosen, spare, budget)

    def _left_by(self, chosen: Mask, budget: Budget) -> Mask:
        problem = self._problem
        if not chosen.any():
            return problem.wanted
        return problem.wanted > problem.satisfied(chosen, budget)

    def with_fixed(self, cover: Flags) -> Mask:
        chosen = self._fixed.copy()
        chosen[self.open] = cover.view(bool)
        return chosen

    def lift(self, cover: Flags, budget: Budget) -> Mask:
        """The whole answer, without the free vertices that turned out to be of no use.

        Nor, if the balls were thinned, those that the true reach shows to be of none.
        """
        problem, chosen = self._problem, self.with_fixed(cover)
        spare = (self._fixed if self.thinning_seconds is None else chosen) > problem.required
        return without_surplus(problem, chosen, spare, budget)

    def most_cost(self) -> float:
        """The budget that is left, in the instance's units."""
        left = (self._problem.most_cost(SUM_TOLERANCE / 2) - self._fixed_cost) / self._unit
        return max(0.0, float(np.floor(left)) if self.instance.whole_costs else left)

    @cached_property
    def units(self) -> Units:
        """They turn the cost of a cover of the instance into that of the whole answer."""
        instance, exact_below = self.instance, largest_provable(self.instance.costs)
        if self._problem.rounded_weights:
            exact_below = min(exact_below, EXACT_SUM_LIMIT / self._unit)
        n_terms = len(self.open)
        return Units(self._fixed_cost, self._unit, instance.whole_costs, n_terms, exact_below)
