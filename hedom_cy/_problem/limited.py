"""Where the balls cannot all be listed: an answer from a few, and a pool around it to search in."""

import math

import numpy as np

from hedom_cy._core.budget import Budget, OutOfBudget
from hedom_cy._core.instance import Instance
from hedom_cy._core.sums import are_whole
from hedom_cy._core.types import Ids, Mask, Reals, ids_in
from hedom_cy._distances.compiled import Picking
from hedom_cy._distances.distances import FREE_STEPS
from hedom_cy._distances.graphs import GraphReach
from hedom_cy._problem.problem import Problem

# Running sums of fractions drift, so they keep this share clear of a budget or a share.
DRIFT = 1e-9
# Counting exactly, which trimming needs, may take so many steps for each arc and unit of demand.
PICKING_STEPS_PER_ARC = 10
# A search gains no more from a pool of over so many times its answer.
LARGEST_POOL = 64


def picked(
    problem: Problem, fixed: Mask, allowed: Mask, targets: Mask, budget: Budget, in_full: bool
) -> tuple[Mask, bool]:
    """`fixed` and some of `allowed`; and whether it was near linear to leave none to spare.

    They serve all the `targets`, or if not `in_full`, as many as the budget or the share calls for.
    """
    reach, needs = problem.reach, problem.needs_of_all
    assert isinstance(reach, GraphReach)
    needs = np.maximum(needs - problem.counts(fixed, budget), 0) * targets
    values = 1.0 * (needs > 0)
    costs = np.ones(len(fixed)) if problem.weights is None else problem.weights
    most_cost, most_missed = math.inf, -math.inf
    if problem.is_partial and problem.values is not None:
        values *= problem.values
    if problem.terms.budget is not None and not in_full:
        most_cost = problem.most_cost(0) * (1 - DRIFT * (not are_whole(costs)))
        most_cost = max(0.0, most_cost - problem.cost(fixed))
    if problem.terms.share is not None and not in_full:
        served = targets | problem.satisfied(fixed, budget)
        most_missed = problem.worth(served) * (1 - DRIFT) - problem.least_worth(0)
    ranks = np.full(len(fixed), -1, np.int32)
    order = reach.by_promise(allowed, problem.weights)
    ranks[order] = np.arange(len(order))
    if problem.is_partial and not in_full and problem.weights is None:
        ranks[order] = 0  # the nearest, so that the targets around get their whole demand too
    back, queue = reach.paths(forward=False), _queue(values, problem.is_partial)
    most_need = int(needs.max(initial=0))
    steps = FREE_STEPS + PICKING_STEPS_PER_ARC * reach.n_arcs * most_need
    allowance = Budget(math.inf, steps, budget.watch)
    try:
        with allowance.strict() as strict:
            picking = Picking(reach.paths(), needs, values, 0)
            picking.fill(back, queue, ranks, costs, most_cost, most_missed, strict)
            picking.trim(order[picking.chosen[order] > 0][::-1].copy(), most_missed, strict)
        is_trimmed = True
    except OutOfBudget:
        picking, is_trimmed = Picking(reach.paths(), needs, values, most_need + 1), False
        picking.fill(back, queue, ranks, costs, most_cost, most_missed, allowance)
    budget.charge(allowance.work)
    return fixed | picking.chosen.view(bool), is_trimmed


def _queue(values: Reals, by_value: bool) -> Ids:
    targets = np.random.default_rng(0).permutation(ids_in(values > 0))
    return targets[np.argsort(-values[targets], kind="stable")] if by_value else targets


def pool_around(
    problem: Problem, answer: Mask, allowed: Mask, targets: Mask, budget: Budget
) -> tuple[Mask, Instance] | None:
    """Its vertices and other promising ones, if the budget allows."""
    reach, firsts = problem.reach, ids_in(answer & allowed)
    assert isinstance(reach, GraphReach)
    others = reach.by_promise(allowed > answer, problem.weights)[: LARGEST_POOL * len(firsts)]
    found = reach.first_listed(np.append(firsts, others), len(firsts), targets, budget)
    if found is None:
        return None
    pool = np.zeros_like(allowed)
    pool[found[0]] = True
    return pool, found[1]
