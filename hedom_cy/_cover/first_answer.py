"""The answer that comes before the kernel, and when a run may go on without it."""

import math

from hedom_cy._core.budget import Budget
from hedom_cy._core.instance import Instance
from hedom_cy._core.run import Run
from hedom_cy._core.types import Flags
from hedom_cy._greedy.covers import first_cover
from hedom_cy._greedy.swaps import swap_and_prune

# Plain swaps gain faster than the search until a pass drops less than this share of the members.
LEAST_SWAP_GAIN = 0.001
# Lifting and pruning at the end take about this share of the first cover's time.
LIFTING_PER_FIRST_COVER = 0.35
# Where leaves settle this share of the targets, a kernel comes sooner than hedom5's answer.
LEAFY_SHARE = 0.3
# On a smaller instance, hedom5 takes no time worth saving.
FEWEST_ENTRIES_TO_SKIP_AHEAD = 200_000
# A larger one gets a greedy answer all the same, or a signal would have to wait too long.
MOST_ENTRIES_UNINSURED = 2_500_000
# If a greedy answer takes more than this share of the time, a kernel may not be ready in the rest.
EARLY, EARLY_IF_LEAFY = 0.1, 0.25
# With more candidates to a target, or past the cache, the rules seldom make up for their time.
MOST_OPTIONS_TO_SKIP_AHEAD = 6


def first_answer(instance: Instance, start: Flags, run: Run, early: float) -> tuple[Flags, bool]:
    """What hedom5 does, step for step, and more passes of its swaps; and whether those were made.

    They are left to the kernel if the greedy cover took less than the share `early` of the time.
    """
    gauge = run.budget.part()
    state = first_cover(instance, start, run)
    lifting_seconds = LIFTING_PER_FIRST_COVER * gauge.seconds_used()
    if must_swap := gauge.share_used() >= early:
        run.on_stage("swap")
        swap_and_prune(state, LEAST_SWAP_GAIN, run.next_seed(), run.budget)
        run.report(instance, state.chosen)
    run.budget.keep_back(lifting_seconds)
    return state.chosen, must_swap


def may_skip_swaps(instance: Instance, budget: Budget) -> bool:
    """Whether a run may go for the kernel without hedom5's answer in hand.

    Never under a work limit: there `auto` takes hedom5's very steps first, so it cannot be worse.
    """
    return instance.n_entries >= FEWEST_ENTRIES_TO_SKIP_AHEAD and math.isinf(budget.work_limit)


def early_share(instance: Instance, leafy: bool) -> float:
    """A greedy answer within this share of the time leaves the swaps to the kernel."""
    if leafy:
        return EARLY_IF_LEAFY
    most_entries = min(MOST_ENTRIES_UNINSURED, MOST_OPTIONS_TO_SKIP_AHEAD * instance.n_targets)
    return EARLY if instance.n_entries <= most_entries else 0


def is_leafy(instance: Instance, leaves: Flags, budget: Budget) -> bool:
    settled = instance.covered(leaves, budget).sum(dtype=int)
    return bool(settled >= LEAFY_SHARE * instance.n_targets) and not budget.exhausted()
