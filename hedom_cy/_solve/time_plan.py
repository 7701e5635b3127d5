"""How a run divides its budget. Shares are of what is left when a phase begins."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager

from hedom_cy._core.budget import Budget, Watch
from hedom_cy._core.instance import Instance
from hedom_cy._core.types import Flags
from hedom_cy._solve.effort import Effort

DEFAULT_SECONDS = 10.0

# Time is kept back for the end: lifting, pruning, checking and writing. Each of those is a pass
# like one at the start, and takes about this share of that one's time.
CHECKING_PER_BUILDING = 0.6
LIFTING_PER_FIRST_COVER = 0.35
SURPLUS_PER_THINNING = 1.0
LEAST_CLOSING_SECONDS = 0.02

# Writing out a radius. The first answer then takes about half as long again.
REACH_SHARE = 0.6
# The rules. Their kernel is of no use without the time to lay it out and cover it.
RULES_SHARE = 0.6
KERNEL_SWAPS_SHARE = 0.5
EASY_PROOFS_SHARE = 0.5
# With `exact`, HiGHS gets what is left when the search has settled or has had this much.
SEARCH_SHARE_BEFORE_HIGHS = 0.25
LIKELY_SHARE_BEFORE_HIGHS = 0.6

# Ordering a component for elimination is put off if it would take more than this.
ORDERING_SHARE = 0.1
# While the search runs, proofs get this share of the work: cheap, likely, possible, doubtful ones.
PROOF_SHARES = (0.8, 0.7, 0.2, 0.03)
# They get less while the search gains at least once in so many steps for each entry.
BRISK_STEPS_PER_ENTRY = 80
BRISK_PROOF_SHARES = (0.8, 0.08, 0.05, 0.02)
# However the proofs stand, each kind of bound may have this share of all the work so far.
BOUND_SHARE = 0.05
# Once the search has settled, only a proof can end the run early.
SETTLED_PROOF_SHARES = (0.95, 0.95, 0.5, 0.1)
# With no limit given, a settled run still waits so many steps for a proof of each outlook.
PROOF_PATIENCE_STEPS = (math.inf, 3e8, 1e8, 2e7)
# Forecasts are in steps. Beyond a few minutes' worth, none is trusted.
STEPS_PER_SECOND = 1e8
FARTHEST_FORESIGHT = 3e10

# The other goals: their rules, their bounds beside their search, and a cooling that takes the rest.
GOAL_RULES_SHARE = 0.2
GOAL_BOUND_SHARE = 0.15
COOLING_SHARE = 0.85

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


def whole_budget(effort: Effort, elapsed: float, watch: Watch) -> Budget:
    seconds = math.inf if effort.time_limit is None else float(effort.time_limit)
    if effort.is_unlimited and not effort.exact:
        seconds = DEFAULT_SECONDS
    work_limit = math.inf if effort.work_limit is None else float(effort.work_limit)
    return Budget(seconds - elapsed - LEAST_CLOSING_SECONDS, work_limit, watch)


def steps_left(budget: Budget) -> float:
    return min(budget.steps_left(), STEPS_PER_SECOND * budget.seconds_left())


@contextmanager
def building(budget: Budget) -> Iterator[None]:
    """Keeps time back for the last check, by how long the block takes."""
    began = time.monotonic()
    yield
    budget.keep_back(CHECKING_PER_BUILDING * (time.monotonic() - began))


def lifting_seconds(first_cover: Budget) -> float:
    """The time to keep back for lifting, given a part that was opened for the first cover."""
    return LIFTING_PER_FIRST_COVER * first_cover.seconds_used()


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
