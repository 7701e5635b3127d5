"""What an algorithm is given besides the instance, and where it reports."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from hedom_cy._core.budget import Budget, OutOfBudget
from hedom_cy._core.instance import Instance
from hedom_cy._core.sums import exceeds
from hedom_cy._core.types import Flags
from hedom_cy._errors import warn_of_bug

# Steps are weighed so that about this many take a second.
STEPS_PER_SECOND = 1e8
SEED_MODULUS = 1 << 64
# Knuth's multiplier: successive seeds are far apart in the engines' own sequence.
SEED_MULTIPLIER = 6364136223846793005


def steps_expected(budget: Budget) -> float:
    """Return the steps that are left, which is a forecast if the limit is on time."""
    return min(budget.steps_left(), STEPS_PER_SECOND * budget.seconds_left())


class Trust:
    """A bound beyond a known answer is a bug. After one, no prover of that call is believed."""

    is_intact = True

    def guard(self, bound: Any, known: Any, n_terms: int, is_whole: bool, prover: str) -> None:
        """Compare lower bounds with the costs of known answers; for numbers or arrays."""
        if self.is_intact and np.any(exceeds(bound, known, n_terms, is_whole)):
            self.is_intact = False
            warn_of_bug(f"a bound was beyond a known answer (last prover: {prover}); none is kept")


@dataclass(eq=False, repr=False)
class Run:
    budget: Budget
    seed: int
    threads: int
    may_settle: bool  # no limit was given, so the run may end once it has stopped gaining
    exact: bool
    on_answer: Callable[[int, float], None]  # a cover of this size and cost is at hand
    on_stage: Callable[[str], None]  # this stage begins
    is_final: bool = True  # whether its answer goes to the caller, or is only a start
    lower_bound: float = 0.0  # on what is minimised
    score: float | None = None  # of the best answer, if what is minimised is not its cost
    proven: bool = False
    prover: str = "rules"  # the last that raised the bound
    trust: Trust = field(default_factory=Trust)
    stop_reason: str | None = None  # if the algorithm ended for a reason of its own

    @property
    def is_endless(self) -> bool:
        return math.isinf(self.budget.deadline) and math.isinf(self.budget.work_limit)

    def steps_left(self) -> float:
        return steps_expected(self.budget)

    @contextmanager
    def limited_to(self, share: float) -> Iterator[None]:
        """Give all that holds this run only a share of what is left, for a while."""
        whole = self.budget
        try:
            with whole.part(share) as self.budget:
                yield
        finally:
            self.budget = whole

    def nearer_limit(self) -> str:
        """Return the stop reason of a search that ends since too little of its budget is left."""
        budget = self.budget
        is_by_work = budget.work >= 0.999 * budget.share_used() * budget.work_limit
        return "work_limit" if is_by_work else "time_limit"

    def afresh(self) -> "Run":
        """Return a run on the same budget for a side search, which settles and tells nobody."""
        return Run(
            self.budget,
            self.next_seed(),
            self.threads,
            may_settle=True,
            exact=False,
            on_answer=lambda size, cost: None,
            on_stage=lambda name: None,
            is_final=False,
            trust=self.trust,
        )

    def next_seed(self) -> int:
        self.seed = (self.seed * SEED_MULTIPLIER + 1) % SEED_MODULUS
        return self.seed

    def report(self, instance: Instance, cover: Flags) -> None:
        self.on_answer(int(cover.sum(dtype=int)), instance.cost(cover))


@contextmanager
def until_exhausted(run: Run) -> Iterator[None]:
    """With a cover at hand, running out of budget or of memory only ends the search."""
    try:
        yield
    except OutOfBudget:
        pass
    except MemoryError:
        run.stop_reason = "out_of_memory"
