"""Dropping the chosen vertices that are of no use, without listing all that each one reaches."""

import math

import numpy as np

from hedom_cy._core.budget import Budget
from hedom_cy._core.instance import Instance
from hedom_cy._core.types import Mask, ids_in
from hedom_cy._greedy.demands import Filling
from hedom_cy._problem.problem import Problem

# Value that a share could spare is used only up to this share of the whole, for fear of rounding.
WORTH_KEPT_BACK = 1e-9


def without_surplus(problem: Problem, chosen: Mask, spare: Mask, budget: Budget) -> Mask:
    """Each round knows one dominator more than a target needs, and drops what that shows it can."""
    needs = problem.wanted.astype(np.int32) if problem.needs is None else problem.needs
    values = (
        np.ones(len(needs)) if problem.values is None or not problem.is_partial else problem.values
    )
    chosen = chosen.copy()
    while len(ids := ids_in(chosen & spare)):
        near = problem.reach.nearest_few(chosen, int(needs.max(initial=0)) + 1, budget)
        is_met = near.counts(chosen.view(np.uint8), budget) >= needs
        left = needs - near.counts((chosen > spare).view(np.uint8), budget)
        targets = ids_in(is_met & (left > 0))
        rows = near.restrict(ids, targets, budget)
        costs = None if problem.weights is None else problem.weights[ids]
        instance, everyone = (
            Instance(rows.covers, rows.coverers, costs),
            np.ones(len(ids), np.uint8),
        )
        slack = -math.inf
        if problem.terms.share is not None:
            slack = problem.worth(is_met) * (1 - WORTH_KEPT_BACK) - problem.least_worth(0)
        filling = Filling(instance, left[targets], values[targets], everyone, budget)
        filling.trim(math.inf, slack, budget)
        if filling.chosen.all():
            break
        chosen[ids] = filling.chosen
    return chosen
