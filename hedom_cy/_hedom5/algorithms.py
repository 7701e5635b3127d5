"""The stages, put together. Each algorithm takes a start, which need not be a cover."""

import math

import numpy as np

from hedom_cy._core.budget import Budget
from hedom_cy._core.cover import CoverState
from hedom_cy._core.instance import Instance
from hedom_cy._core.run import Run
from hedom_cy._core.types import Flags, Ids
from hedom_cy._hedom5.annealing import anneal_feasibly
from hedom_cy._hedom5.forcing import force_leaves
from hedom_cy._hedom5.greedy import complete_greedily
from hedom_cy._hedom5.pruning import prune
from hedom_cy._hedom5.swaps import swap_and_prune

# On a large graph the passes after one that drops less than this share take most of the time.
WORTHWHILE_PASS = 0.004
# With no limit given, annealing takes about a thousand sweeps; longer gains little.
ANNEALING_STEPS_PER_ENTRY = 2000


def members(instance: Instance, chosen: Flags) -> Ids:
    """The chosen candidates, in the order that has pruning try the dearest first."""
    ids = np.flatnonzero(chosen.view(bool)).astype(np.int32)
    return ids if instance.costs is None else ids[np.argsort(instance.costs[ids], kind="stable")]


def pruned(instance: Instance, cover: Flags, budget: Budget) -> Flags:
    state = CoverState(instance, cover, budget)
    prune(state, members(instance, cover), budget)
    return state.chosen


def minimal_cover(instance: Instance, start: Flags, budget: Budget) -> CoverState:
    """Complete `start` greedily, then prune it."""
    chosen = start.copy()
    added = complete_greedily(instance, chosen, budget)
    state = CoverState(instance, chosen, budget)
    prune(state, np.concatenate([members(instance, start), added]), budget)
    return state


def greedy_ln(instance: Instance, start: Flags | None, run: Run) -> Flags:
    run.on_stage("greedy")
    chosen = np.zeros(instance.n_candidates, np.uint8) if start is None else start.copy()
    complete_greedily(instance, chosen, run.budget)
    run.report(instance, chosen)
    return chosen


def first_stages(instance: Instance, start: Flags | None, run: Run) -> CoverState:
    """Stages 0 to 2 of hedom5. A given start takes the place of stage 0."""
    run.on_stage("greedy")
    chosen = force_leaves(instance, run.budget) if start is None else start.copy()
    order = np.concatenate(
        [members(instance, chosen), complete_greedily(instance, chosen, run.budget)]
    )
    run.report(instance, chosen)
    run.on_stage("prune")
    state = CoverState(instance, chosen, run.budget)
    prune(state, order, run.budget)
    run.report(instance, state.chosen)
    return state


def hedom5(instance: Instance, start: Flags | None, run: Run) -> Flags:
    state = first_stages(instance, start, run)
    run.on_stage("swap")
    swap_and_prune(state, WORTHWHILE_PASS, run.next_seed(), run.budget)
    run.report(instance, state.chosen)
    return state.chosen


def annealing(instance: Instance, start: Flags | None, run: Run) -> Flags:
    """Cool once over the budget; with no end in sight, in rounds of doubling length."""
    best = greedy_ln(instance, start, run)
    run.on_stage("anneal")
    by_steps = run.may_settle or run.is_endless
    steps = ANNEALING_STEPS_PER_ENTRY * instance.n_entries if by_steps else math.inf
    while instance.n_targets and not run.budget.exhausted():
        state = CoverState(instance, best, run.budget)
        with run.budget.part(1, steps) as part:
            best = anneal_feasibly(state, run.next_seed(), part)
        run.report(instance, best)
        if run.may_settle:
            run.settled = not run.budget.exhausted()
            break
        steps *= 2
    return pruned(instance, best, run.budget)
