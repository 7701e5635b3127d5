"""The decision problem: do k sites suffice within a distance? It is solved as a set cover."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hedom_cy._core.budget import Budget
from hedom_cy._core.run import Run
from hedom_cy._core.types import Mask
from hedom_cy._errors import InfeasibleError
from hedom_cy._problem.check import require_feasible
from hedom_cy._problem.problem import Problem
from hedom_cy._questions.domination.generated import GeneratedCover, WarmStart
from hedom_cy._questions.domination.goal import Goal
from hedom_cy._questions.domination.goals import goal_of
from hedom_cy._run.incumbent import Incumbent

# What the Python around one trial costs.
TRIAL_OVERHEAD_STEPS = 300_000
# A first cover and the rules take about this, before any search.
OPENING_STEPS_PER_ENTRY = 40
# Without listed pairs, a trial gets so many more steps for each target, up to so many.
GENERATING_STEPS_PER_TARGET, MOST_GENERATING_STEPS = 200, 4e7
# There will be many trials, so one may spend this share of the budget on listing its pairs.
LISTING_SHARE = 0.2
# This near to the least distance that all sites together give, rounding may leave a target out.
NEAR_FLOOR = 1 + 1e-5


class Verdict(NamedTuple):
    chosen: Mask | None  # a valid answer, perhaps of more than k
    fewest: float  # no answer has fewer


class Decisions:
    """All sites together are known to serve the targets within `floor`."""

    def __init__(self, problem: Problem, floor: float) -> None:
        self._problem, self._floor, self._warm = problem, floor, WarmStart()

    def decide(
        self, limit: float, k: int, start: Mask | None, run: Run, steps: float, hopes_for_no: bool
    ) -> Verdict:
        """The search gets about so many `steps`. With a k of 0 it goes on to the least cover."""
        problem, budget = self._problem.within(limit, allows_rounding=False), run.budget
        budget.charge(TRIAL_OVERHEAD_STEPS + len(problem.wanted) + len(problem.required))
        try:
            if limit < NEAR_FLOOR * self._floor:
                require_feasible(problem, Budget(watch=budget.watch), explains=False)
        except InfeasibleError:
            return Verdict(None, np.inf)
        problem.terms = problem.terms.replace(exact=run.exact)
        with budget.part(LISTING_SHARE if k and not run.exact else 1) as opening:
            goal = goal_of(problem.terms)(problem, opening)
        if goal.residual.is_listed:
            steps += OPENING_STEPS_PER_ENTRY * goal.residual.instance.n_entries
        else:
            steps += min(MOST_GENERATING_STEPS, GENERATING_STEPS_PER_TARGET * len(problem.wanted))
        with budget.part(1, steps) as part:
            inner = replace(run, budget=part, seed=run.next_seed())
            if goal.residual.is_listed or problem.is_partial or not k:
                return _solved(goal, k, start, inner)
            return self._generated(goal, k, start, inner, hopes_for_no)

    def _generated(
        self, goal: Goal, k: int, start: Mask | None, run: Run, hopes_for_no: bool
    ) -> Verdict:
        """It goes on from the rows and the relaxation of the last trial."""
        required = goal.problem.required
        n_required, run.on_answer = int(np.count_nonzero(required)), lambda size, cost: None
        search = GeneratedCover(goal.residual, start, run, self._warm, k - n_required)
        if hopes_for_no:
            search.refute()
        else:
            search.reach_enough()
        return Verdict(required | search.best, n_required + search.bound)


def _solved(goal: Goal, k: int, start: Mask | None, run: Run) -> Verdict:
    def stop_once_known(size: int, _cost: float, _objective: float) -> None:
        if size <= k or (k and incumbent.bound > k):
            run.budget.cancel()

    problem = goal.problem
    incumbent = Incumbent(False, problem.cost(problem.required), run.trust, stop_once_known)
    return Verdict(goal.solve(start, run, incumbent), incumbent.bound)
