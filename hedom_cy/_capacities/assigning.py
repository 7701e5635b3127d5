"""Assignments to sites that are given."""

import math
from contextlib import suppress

import numpy as np

from hedom_cy._capacities.compiled import CycleCanceller
from hedom_cy._capacities.pairs import FEWEST_LISTED, Pairs
from hedom_cy._capacities.repair import Outcome, Repair, outcome_of, restored
from hedom_cy._capacities.search import Search
from hedom_cy._capacities.shortage import require_own_room
from hedom_cy._capacities.task import Numbering, Task
from hedom_cy._core.budget import Budget
from hedom_cy._core.run import Run
from hedom_cy._core.sums import are_whole
from hedom_cy._core.types import Ids, Mask, ids_in
from hedom_cy._errors import InfeasibleError, InputError
from hedom_cy._problem.problem import Problem

# The search for an assignment gets so many steps, and so many more for each target.
ASSIGNING_STEPS, ASSIGNING_STEPS_PER_TARGET = 2e8, 1000


def with_sites(problem: Problem, chosen: Mask) -> Problem:
    """Return the problem in which these, and no others, are chosen."""
    fixed = problem.restricted(chosen, problem.wanted)
    fixed.required, fixed.forbidden = chosen, ~chosen
    return fixed


def assigning_run(problem: Problem, budget: Budget) -> Run:
    """Its limit is on work, so that a verdict does not depend on the machine."""
    part = budget.part(1, ASSIGNING_STEPS + ASSIGNING_STEPS_PER_TARGET * len(problem.wanted))
    return Run(part, 0, 1, True, False, lambda size, cost: None, lambda name: None)


def has_trips(problem: Problem) -> bool:
    """Whether one site in reach can be nearer than another."""
    return problem.distances.has_catchments and not problem.reach.is_given


def nearer(problem: Problem, numbering: Numbering, sites: Ids, budget: Budget) -> Ids:
    """Serve the same targets from the same sites, with less value times distance in all."""
    if not has_trips(problem) or budget.exhausted():
        return sites
    task = Task.fewest_sites(problem, numbering)
    values = np.ones(len(sites)) if problem.values is None else problem.values[numbering.targets]
    used, values = task.used(sites), values / (values.max(initial=0) or 1) + 1e-9
    penalties = np.where(sites < 0, 0, math.inf)
    pairs = Pairs(
        problem,
        numbering,
        task._replace(allowed=used, values=values, penalties=penalties, counts_site_costs=False),
    )
    radii = np.full(len(sites), math.inf)
    if np.count_nonzero(used) * len(sites) > FEWEST_LISTED:
        radii = pairs.radii_around(used, sites, budget)
    try:
        network = pairs.within(ids_in(used), radii, len(used), math.inf, budget).network
    except InputError:  # the distances are too large to add up, which no other step needs
        return sites
    state, repair = restored(network, sites, budget), Repair(pairs.task)
    if not np.array_equal(state.sites, sites):
        return sites
    outcome = outcome_of(state)
    if (sites >= 0).all():
        afresh = repair.complete(repair.balanced(state, budget, 0.3), budget, 1, must_end=False)
        return min(afresh, outcome, key=Outcome.rank).sites
    CycleCanceller(state).cancel(budget)
    return state.sites


def assignment_to(problem: Problem, chosen: Mask) -> Ids:
    """Serve all targets from these, or else as much value as can be, and keep the trips short."""
    problem, budget = with_sites(problem, chosen), Budget()
    require_own_room(problem)
    numbering = Numbering(problem, budget)
    task = Task.fewest_sites(problem, numbering)
    values = (
        np.ones(len(task.loads)) if problem.values is None else problem.values[numbering.targets]
    )
    for one in (task, task._replace(penalties=values, counts_site_costs=False)):
        search = Search(
            Pairs(problem, numbering, one), assigning_run(problem, budget), are_whole(values)
        )
        with suppress(InfeasibleError):
            search.start_from(one.fixed)
            search.improve()
        if search.total < math.inf:
            break
    return numbering.outward(
        nearer(problem, numbering, search.best.sites, assigning_run(problem, budget).budget)
    )
