"""The decision problem: do k sites suffice within a distance? It is solved as a set cover.

Where the balls are too many to list, it is asked of a sample of the targets, to which those that
an answer leaves out are added (Chen and Chen, 2009).
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hedom_cy._core.budget import Budget
from hedom_cy._core.run import Run
from hedom_cy._core.types import Mask
from hedom_cy._errors import InfeasibleError
from hedom_cy._problem.check import require_feasible
from hedom_cy._problem.problem import Problem
from hedom_cy._questions.domination.goals import goal_of
from hedom_cy._run.incumbent import Incumbent

# What the Python around one trial costs.
TRIAL_OVERHEAD_STEPS = 300_000
# A first cover and the rules take about this, before any search.
OPENING_STEPS_PER_ENTRY = 40


class Verdict(NamedTuple):
    chosen: Mask | None  # a valid answer for these targets, perhaps of more than k
    fewest: float  # no answer has fewer, if all sites were on offer
    stop_reason: str | None = None


class Trial(NamedTuple):
    limit: float
    targets: Mask
    sites: Mask  # on offer


def decide(
    problem: Problem, trial: Trial, k: int, start: Mask | None, run: Run, steps: float
) -> Verdict:
    """The search gets so many `steps`. With a k of 0 it goes on to the least cover."""
    run.budget.charge(TRIAL_OVERHEAD_STEPS + len(trial.targets) + len(trial.sites))
    problem = problem.within(trial.limit, allows_rounding=False)
    problem = problem.restricted(trial.sites, trial.targets)
    try:
        require_feasible(problem, Budget(watch=run.budget.watch), explains=False)
    except InfeasibleError:
        return Verdict(None, np.inf)
    with run.budget.part() as opening:
        goal = goal_of(problem.terms)(problem, opening)

    def stop_once_known(size: int, _cost: float, _objective: float) -> None:
        if size <= k or (k and incumbent.bound > k):
            budget.cancel()

    incumbent = Incumbent(False, problem.cost(problem.required), run.trust, stop_once_known)
    steps += OPENING_STEPS_PER_ENTRY * goal.residual.instance.n_entries
    with run.budget.part(1, steps) as budget:
        inner = replace(run, budget=budget, seed=run.next_seed())
        return Verdict(goal.solve(start, inner, incumbent), incumbent.bound, inner.stop_reason)
