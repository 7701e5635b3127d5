"""The least cost of a share of the value, and the most value within a budget."""

import math

from hedom_cy._core.budget import Budget
from hedom_cy._core.run import Run
from hedom_cy._core.sums import exceeds
from hedom_cy._core.types import Flags, Mask
from hedom_cy._goals.goal import Claims, Goal
from hedom_cy._goals.partial.coverage import Coverage


class _PartialGoal(Goal):
    _coverage: Coverage | None = None

    def cover(self, start: Flags | None, run: Run) -> Flags:
        self._coverage = self._coverage or Coverage(self.problem, self.residual, run)
        return self._coverage.solve(start, run)

    def _covered(self, chosen: Mask, budget: Budget) -> float:
        return self.problem.worth(self.problem.satisfied(chosen, budget))


class ShareGoal(_PartialGoal):
    def claims(self, cover: Flags, chosen: Mask, run: Run) -> Claims:
        covered = self._covered(chosen, run.budget)
        return super().claims(cover, chosen, run)._replace(covered=covered)


class BudgetGoal(_PartialGoal):
    maximises_value = True

    def score(self, chosen: Mask, budget: Budget) -> float:
        return -self._covered(chosen, budget)

    def claims(self, cover: Flags, chosen: Mask, run: Run) -> Claims:
        problem, reachable = self.problem, self.residual.reachable
        served = problem.satisfied(chosen, run.budget)
        covered, bound = problem.worth(served), problem.worth(reachable)
        if problem.worth(reachable > served):
            bound = _covered_bound(covered, bound, len(served), run)
        return Claims(problem.cost(problem.required), covered, bound, covered == bound)


def _covered_bound(covered: float, reachable: float, n_targets: int, run: Run) -> float:
    """For an answer that leaves some value out. Rounding alone never makes the two meet."""
    bound = reachable if run.covered_bound is None else min(reachable, run.covered_bound)
    if exceeds(covered, bound, n_targets, False):
        run.trust.withdraw(run.prover)
    if run.proven and run.trust.is_intact:
        return covered
    return max(bound if run.trust.is_intact else reachable, math.nextafter(covered, math.inf))
