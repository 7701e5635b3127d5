"""The anytime loop of row and column generation, in which a search and a bound take turns."""

import math
from abc import ABC, abstractmethod

import numpy as np

from hedom_cy._core.budget import Budget, OutOfBudget
from hedom_cy._core.run import Run, until_exhausted

# The bound gets this share of the search's work. Its first turn comes after so many steps.
GENERATED_BOUND_SHARE, STEPS_BEFORE_BOUND = 0.2, 2e7
# A search has settled after so many steps without a gain, and as many as its last gain took.
IDLE_STEPS = 2e8
# What the Python around one turn costs.
TURN_OVERHEAD_STEPS = 2000
# Each run of annealing is so many times as long as the last, and has at least so many turns.
RUN_GROWTH, TURNS_PER_RUN, LONGEST_ANNEALING_TURN = 4, 20, 4e6


class GeneratedSearch(ABC):
    """It minimises `score`, of which `bound` is a lower bound."""

    score: float
    has_whole_scores: bool

    def __init__(self, run: Run) -> None:
        self.run, self.bound, self.can_bound = run, 0.0, True

    @abstractmethod
    def search_turn(self, budget: Budget) -> None: ...

    @abstractmethod
    def bound_turn(self, budget: Budget) -> float:
        """Return a bound, and clear `can_bound` if another turn is not worth having."""

    @abstractmethod
    def report(self) -> None: ...

    def take_bound(self, budget: Budget) -> None:
        try:
            with budget.strict() as strict, np.errstate(all="ignore"):
                found = self.bound_turn(strict)
        except (OutOfBudget, MemoryError):
            found, self.can_bound = 0, False
        if not math.isfinite(found):  # the costs or the values were too far apart
            found, self.can_bound = 0, False
        found = math.ceil(found) if self.has_whole_scores else found
        if found > self.bound:
            self.bound, self.run.prover = found, "generated relaxation"

    def tell(self) -> None:
        """Pass the bound and the best answer on to the run."""
        self.run.lower_bound, self.run.proven = self.bound, self.score <= self.bound
        self.report()

    def optimise(self) -> None:
        run, budget = self.run, self.run.budget
        may_settle = run.may_settle or (run.exact and run.is_endless)
        search_work = bound_work = stale_work = 0
        self.tell()
        run.on_stage("search")
        with until_exhausted(run):
            while self.score > self.bound and not budget.exhausted():
                before, score = budget.work, self.score
                budget.charge(TURN_OVERHEAD_STEPS)
                is_settled = stale_work > max(IDLE_STEPS, search_work / 2)
                is_due = bound_work < GENERATED_BOUND_SHARE * (search_work - STEPS_BEFORE_BOUND)
                if self.can_bound and (is_due or is_settled):
                    self.take_bound(budget)
                    bound_work += budget.work - before
                elif is_settled and may_settle:
                    run.stop_reason = "settled"
                    break
                else:
                    with budget.strict() as strict:
                        self.search_turn(strict)
                    search_work += budget.work - before
                    stale_work = 0 if self.score < score else stale_work + budget.work - before
                self.tell()


class CoolingSchedule:
    """Runs of annealing that grow in length. The last takes all that is left of the budget."""

    def __init__(self, run: Run, first_steps: float) -> None:
        self._run, self._length, self._done = run, first_steps / RUN_GROWTH, math.inf
        self._left_at_start: float | None = None

    def advance(self) -> float:
        """Return how far the next turn is through its run, which is 0 at the start of one."""
        left = self._run.steps_left()
        if self._done >= self._length and self._left_at_start is None:
            self._length, self._done = RUN_GROWTH * self._length, 0
            if RUN_GROWTH * self._length > left:
                self._left_at_start = max(1, left)
        progress = self._done / self._length
        if self._left_at_start is not None:
            progress = 1 - left / self._left_at_start
        self._done += self.turn_steps
        return progress

    @property
    def turn_steps(self) -> float:
        length = self._length if self._left_at_start is None else self._left_at_start
        return min(LONGEST_ANNEALING_TURN, length / TURNS_PER_RUN)
