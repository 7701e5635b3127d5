"""The anytime loop that the variants share: local search and a bound take turns."""

import math
from abc import abstractmethod

import numpy as np

from hedom_cy._core.budget import Budget
from hedom_cy._core.run import Run, until_exhausted
from hedom_cy._core.types import Flags
from hedom_cy._cover.highs_proofs import with_highs
from hedom_cy._cover.phases import Phases
from hedom_cy._mip.highs import ask_highs
from hedom_cy._mip.highs_worker import Worker
from hedom_cy._mip.program import Program

# Bounds get this share of the search's work.
BOUNDING_SHARE = 0.15
# A search has settled after so many steps without a gain, and as many as its last gain took.
QUIET_STEPS = 3_000_000
QUIET_STEPS_PER_ENTRY = 10_000


class AnytimeSearch(Phases):
    """Minimises `score`, of which `bound` is a lower bound. It is infinite with no answer yet."""

    best: Flags
    score: float
    has_whole_scores: bool
    bounding_share = BOUNDING_SHARE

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
        run = self.run
        run.trust.guard(self.bound, self.score, self._n_entries, self.has_whole_scores, run.prover)
        if not run.trust.is_intact:
            self.bound = 0

    def take_turn(self, may_settle: bool) -> bool:
        budget = self.run.budget
        before, score = budget.work, self.score
        is_settled = self._stale_work >= max(self._quiet_steps, self._search_work / 2)
        if self._can_bound and (
            is_settled or self._bound_work <= self.bounding_share * self._search_work
        ):
            with budget.part(BOUNDING_SHARE) as part:
                self._can_bound = self.bound_turn(part) and self.run.trust.is_intact
            self._bound_work += budget.work - before + 1
        elif may_settle and is_settled:
            return False
        else:
            self.search_turn()
            steps = budget.work - before
            self._search_work += steps
            self._stale_work = 0 if self.score < score else self._stale_work + steps
        self.report()
        return True

    def consult_highs(self) -> bool:
        return with_highs(self._consult)

    def _consult(self, worker: Worker) -> None:
        known = self.best if math.isfinite(self.score) else None
        verdict = ask_highs(worker, self.program(), known, self.score, self.run.budget)
        if verdict is not None:
            if verdict.chosen is not None:
                self.offer(verdict.chosen[: len(self.best)])
            self.raise_bound(verdict.bound_under(self.score), "HiGHS")
            self.report()

    def optimise(self) -> None:
        self.report()
        with until_exhausted(self.run):
            self.finish()
