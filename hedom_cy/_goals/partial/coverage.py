"""A problem with a budget or a share, in the units and on the candidates of its search."""

import math

import numpy as np

from hedom_cy._core.run import Run
from hedom_cy._core.sums import are_whole, largest_provable
from hedom_cy._core.types import Flags
from hedom_cy._goals.goal import GOAL_RULES_SHARE
from hedom_cy._goals.partial.pursuit import PartialCover, Territory
from hedom_cy._problem.costs import as_reported, scaled
from hedom_cy._problem.problem import SUM_TOLERANCE, Problem
from hedom_cy._problem.residual import AFTER_SCALING, AFTER_SUMMING, Residual


class Coverage:
    """One of these serves every budget of a trade-off."""

    def __init__(self, problem: Problem, residual: Residual, run: Run) -> None:
        self._problem, self._residual = problem, residual
        ones = np.ones(residual.instance.n_targets)
        values = ones if problem.values is None else problem.values[residual.targets]
        whole, self._unit = scaled(values)
        self._values = ones if whole is None else whole
        self._reachable = as_reported(math.fsum([residual.fixed_worth, *values.tolist()]))
        needs = ones.astype(np.int32) if residual.needs is None else residual.needs
        with run.budget.part(GOAL_RULES_SHARE) as budget:
            self._territory = Territory(residual.instance, needs, self._values, budget)
        self._are_whole = are_whole(self._values)

    def _least_value(self) -> float | None:
        if self._problem.terms.share is None:
            return None
        least_worth = self._problem.least_worth(SUM_TOLERANCE / 2)
        wanted = max(0.0, (least_worth - self._residual.fixed_worth) / self._unit)
        return float(min(self._values.sum(), np.ceil(wanted) if self._are_whole else wanted))

    def _worth(self, missed: float) -> float:
        return as_reported(max(0.0, self._reachable - self._unit * missed))

    def solve(self, start: Flags | None, run: Run) -> Flags:
        territory, instance = self._territory, self._residual.instance
        least_value = self._least_value()
        is_exact = self._values.sum() < largest_provable(self._values)
        can_prove = self._residual.is_complete and is_exact and not self._problem.rounded_values

        def report(pursuit: PartialCover) -> None:
            bound = max(0.0, min(pursuit.bound, pursuit.score))
            if least_value is not None:
                run.lower_bound = bound if is_exact else 0
            else:
                bound *= 1 if can_prove else AFTER_SUMMING * self._residual.is_complete
                is_whole = self._are_whole and self._unit.is_integer() and is_exact
                is_whole = is_whole and isinstance(self._reachable, int)
                slack = 0 if is_whole else (1 - AFTER_SCALING) * self._reachable
                run.covered_bound = min(self._reachable, as_reported(self._worth(bound) + slack))
                run.covered = self._worth(pursuit.score)
            run.proven = pursuit.is_proven and can_prove
            run.report(territory.instance, pursuit.best)

        run.on_stage("greedy")
        pursuit = PartialCover(territory, self._residual.most_cost(), least_value, run, report)
        answers = []
        if start is not None:
            answers = [pursuit.polished(instance, start), start]
            pursuit.offer(pursuit.polished(territory.instance, answers[0][territory.survivors]))
        pursuit.pursue()
        answers.insert(0, territory.lift(pursuit.polished(territory.instance, pursuit.best)))
        answers.insert(1, territory.lift(pursuit.best))
        return min(answers, key=lambda chosen: pursuit.score_in(instance, chosen))
