"""The best solution and the best bound of a run, and every claim that is made about them."""

import math
from collections.abc import Callable
from typing import NamedTuple

from hedom_cy._core.run import Trust
from hedom_cy._core.sums import SCALING_ERROR, SUMMING_ERROR, exceeds
from hedom_cy._core.types import Ids, Mask
from hedom_cy._problem.costs import Units, as_reported
from hedom_cy._result import relative_gap


class Evaluation(NamedTuple):
    """What the final check says of a solution."""

    fault: str | None  # why it is not valid
    objective: float = math.nan
    meets_trivial_bound: bool = False  # exactly so, which equal rounded sums would not show
    covered: float | None = None  # the value of the targets that it serves
    coverable: float | None = None  # and of those that any solution could


class _Bound(NamedTuple):
    score: float
    units: Units
    prover: str


class Incumbent:
    """Searches give it bounds in their own units. It alone rounds them, guards against one that is
    beyond a known solution, and says whether that solution is optimal.
    """

    chosen: Mask
    sites: Ids | None
    evaluation: Evaluation

    def __init__(
        self,
        maximises: bool,
        trivial_bound: float,
        trust: Trust,
        report: Callable[[int, float, float], None] = lambda size, cost, objective: None,
    ) -> None:
        """A search calls `report` for each better solution, which it need not build in full."""
        self._sign, self._trivial_bound = -1 if maximises else 1, trivial_bound
        self._trust, self.report = trust, report
        self.objective = self._sign * math.inf
        self._best: _Bound | None = None
        self._best_value = -self.objective
        self._proof: _Bound | None = None

    def offer(self, chosen: Mask, evaluation: Evaluation, sites: Ids | None = None) -> None:
        """Keep a solution if it is valid, and better than the one at hand."""
        is_better = self._sign * evaluation.objective < self._sign * self.objective
        if evaluation.fault is None and is_better:
            self.chosen, self.sites = chosen, sites
            self.evaluation, self.objective = evaluation, evaluation.objective
            self._guard(self._best)
            self._guard(self._proof)

    def prefer(self, chosen: Mask, evaluation: Evaluation) -> None:
        """As `offer`, but keep the solution on a tie too."""
        self.offer(chosen, evaluation)
        is_level = evaluation.fault is None and evaluation.objective == self.objective
        if is_level and evaluation.meets_trivial_bound >= self.evaluation.meets_trivial_bound:
            self.chosen, self.evaluation = chosen, evaluation

    def take_bound(self, score: float, units: Units, prover: str) -> None:
        """No solution has a lower score than this."""
        value = units.objective(score if units.is_exact(score) else score * (1 - SUMMING_ERROR))
        if not (units.is_whole and units.is_exact(score) and isinstance(value, int)):
            value = max(0.0, value - self._sign * SCALING_ERROR * max(value, units.offset))
        if self._sign * value > self._sign * self._best_value:
            self._best, self._best_value = _Bound(score, units, prover), value
            self._guard(self._best)

    def take_proof(self, score: float, units: Units, prover: str) -> None:
        """This score, which the search's solution has, is the least."""
        self.take_bound(score, units, prover)
        if units.is_exact(score):
            self._proof = _Bound(score, units, prover)
            self._guard(self._proof)

    def take_bounds_of(self, relaxed: "Incumbent") -> None:
        """Take over what is known of a relaxation. Its proof holds for a solution as good."""
        if relaxed._best is not None:
            self.take_bound(*relaxed._best)
        if relaxed._proof is not None:
            self.take_proof(*relaxed._proof)

    def _sides(self, bound: _Bound) -> tuple[float, float]:
        """Return two sums, of which a true bound makes the first no larger than the second."""
        if self._sign > 0:
            return bound.units.objective(bound.score), self.objective
        return self.objective - bound.units.unit * bound.score, bound.units.offset

    def _guard(self, bound: _Bound | None) -> None:
        if bound is not None:
            units = bound.units
            self._trust.guard(*self._sides(bound), units.n_terms, units.is_whole, bound.prover)

    @property
    def is_optimal(self) -> bool:
        if math.isinf(self.objective):
            return False
        if self.evaluation.meets_trivial_bound or not self._trust.is_intact:
            return self.evaluation.meets_trivial_bound
        if self._proof is not None:
            low, high = self._sides(self._proof)
            if not exceeds(high, low, self._proof.units.n_terms, self._proof.units.is_whole):
                return True
        return self._sign * self._best_value >= self._sign * self.objective

    @property
    def bound(self) -> float:
        """It equals the objective only if that is optimal, and never through rounding alone."""
        if self.is_optimal:
            return self.objective
        sign, bounds = self._sign, [self._trivial_bound, self._best_value]
        best = max(sign * one for one in bounds[: 1 + self._trust.is_intact])
        return as_reported(sign * min(best, math.nextafter(sign * self.objective, -math.inf)))

    @property
    def gap(self) -> float:
        return relative_gap(self.objective, self.bound)
