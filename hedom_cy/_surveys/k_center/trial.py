"""Do k sites suffice within a distance? That is a least cover, which may stop once it can tell.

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
from hedom_cy._run.goals import goal_of

# What the Python around one trial costs.
TRIAL_OVERHEAD_STEPS = 300_000
# A first cover and the rules take about this, before any search.
OPENING_STEPS_PER_ENTRY = 40


class Verdict(NamedTuple):
    chosen: Mask | None  # a valid answer for these targets, perhaps of more than k
    fewest: float  # no answer has fewer, if all sites were on offer
    stop_reason: str | None = None


class Question(NamedTuple):
    limit: float
    targets: Mask
    sites: Mask  # on offer


def ask(
    problem: Problem, question: Question, k: int, start: Mask | None, run: Run, steps: float
) -> Verdict:
    """The search gets so many `steps`. With a k of 0 it goes on to the least cover."""
    run.budget.charge(TRIAL_OVERHEAD_STEPS + len(question.targets) + len(question.sites))
    problem = problem.within(question.limit)
    problem.wanted, problem.forbidden = question.targets, ~(question.sites | problem.required)
    problem.needs = None if problem.needs is None else problem.needs * question.targets
    try:
        require_feasible(problem, Budget(watch=run.budget.watch), explains=False)
    except InfeasibleError:
        return Verdict(None, np.inf)
    with run.budget.part() as opening:
        goal = goal_of(problem.terms)(problem, "auto", opening)
    residual = goal.residual

    def stop_once_known(size: int, _cost: float) -> None:
        if residual.fixed_size + size <= k or (k and residual.full_bound(inner.lower_bound) > k):
            budget.cancel()

    with run.budget.part(
        1, steps + OPENING_STEPS_PER_ENTRY * residual.instance.n_entries
    ) as budget:
        inner = replace(run, budget=budget, seed=run.next_seed(), on_answer=stop_once_known)
        cover = np.zeros(0, np.uint8)
        if not residual.is_blank:
            cover = goal.cover(
                None if start is None else start[residual.open].view(np.uint8), inner
            )
        chosen = goal.lift(cover, budget)
        return Verdict(chosen, goal.claims(cover, chosen, inner).lower_bound, inner.stop_reason)
