"""The loop that these goals share: turns of search and of bounding, and HiGHS on request."""

import math
from abc import ABC, abstractmethod
from contextlib import suppress

import numpy as np

from hedom_cy._core.budget import Budget, OutOfBudget
from hedom_cy._core.run import Run
from hedom_cy._core.sums import exceeds
from hedom_cy._core.types import Flags
from hedom_cy._exact.highs import ask_highs
from hedom_cy._exact.highs_worker import Worker
from hedom_cy._exact.program import Program
from hedom_cy._solve import time_plan
from hedom_cy._solve.highs_proofs import with_highs

# A search has settled after so many steps without a gain, and as many as its last gain took.
QUIET_STEPS = 3_000_000
QUIET_STEPS_PER_ENTRY = 10_000


class Pursuit(ABC):
    """Minimises `score`, of which `bound` is a lower bound. It is infinite with no answer yet."""

    best: Flags
    score: float
    has_whole_scores: bool

    def __init__(self, run: Run, n_entries: int) -> None:
        self.run, self.bound, self._n_entries = run, 0.0, n_entries
        self._quiet_steps = QUIET_STEPS + QUIET_STEPS_PER_ENTRY * n_entries
        self._search_work = self._bound_work = self._stale_work = 0
        self._can_bound = True

    @abstractmethod
    def score_of(self, chosen: Flags) -> float:
        """Infinite unless it is valid."""

    @abstractmethod
    def search_turn(self) -> None: ...

    @abstractmethod
    def bound_turn(self, budget: Budget) -> bool:
        """Return whether another turn is worth having."""

    @abstractmethod
    def program(self) -> Program:
        """Its first variables are the candidates, and it minimises the score."""

    def report(self) -> None:
        self.run.lower_bound, self.run.proven = max(0, min(self.bound, self.score)), self.is_proven
        if math.isfinite(self.score):
            self.run.on_answer(int(np.count_nonzero(self.best)), self.score)

    @property
    def is_proven(self) -> bool:
        return self.score <= self.bound

    def offer(self, chosen: Flags) -> None:
        if (score := self.score_of(chosen)) <= self.score and math.isfinite(score):
            self.best, self.score = chosen.copy(), score
            self._check()

    def raise_bound(self, bound: float, prover: str) -> None:
        if self.has_whole_scores and math.isfinite(bound):
            bound = math.ceil(bound)
        if bound > self.bound:
            self.bound, self.run.prover = bound, prover
        self._check()

    def _check(self) -> None:
        if exceeds(self.bound, self.score, self._n_entries, self.has_whole_scores):
            self.run.trust.withdraw(self.run.prover)
        if not self.run.trust.is_intact:
            self.bound = 0

    def _search(self, until_settled: bool, until: Budget) -> bool:
        """Return whether it has settled."""
        budget = self.run.budget
        while not (self.is_proven or until.exhausted() or budget.exhausted()):
            before, score = budget.work, self.score
            is_settled = self._stale_work >= max(self._quiet_steps, self._search_work / 2)
            is_due = self._bound_work <= time_plan.GOAL_BOUND_SHARE * self._search_work
            if self._can_bound and (is_due or is_settled):
                with budget.part(time_plan.GOAL_BOUND_SHARE) as part:
                    self._can_bound = self.bound_turn(part) and self.run.trust.is_intact
                self._bound_work += budget.work - before + 1
            elif until_settled and is_settled:
                return True
            else:
                self.search_turn()
                self._search_work += budget.work - before
                self._stale_work = (
                    0 if self.score < score else self._stale_work + budget.work - before
                )
            self.report()
            if until is not budget:
                until.charge(budget.work - before)
        return False

    def _consult(self, worker: Worker) -> None:
        known = self.best if math.isfinite(self.score) else None
        verdict = ask_highs(worker, self.program(), known, self.score, self.run.budget)
        if verdict is not None:
            if verdict.chosen is not None:
                self.offer(verdict.chosen[: len(self.best)])
            self.raise_bound(verdict.bound_under(self.score), "HiGHS")
            self.report()

    def pursue(self) -> None:
        run = self.run
        self.report()
        run.on_stage("search")
        try:
            with suppress(OutOfBudget):
                if not run.exact:
                    run.stop_reason = (
                        "settled" if self._search(run.may_settle, run.budget) else None
                    )
                    return
                self._search(True, run.budget.part(time_plan.SEARCH_SHARE_BEFORE_HIGHS))
                if not self.is_proven and run.trust.is_intact and not run.budget.exhausted():
                    run.on_stage("highs")
                    worked = with_highs(self._consult)
                    run.on_stage("search")
                    if self._search(run.is_endless, run.budget):
                        run.stop_reason = "settled" if worked else "highs_failed"
        except MemoryError:
            run.stop_reason = "out_of_memory"
