"""The order of search and HiGHS, which is the same for every goal."""

from abc import ABC, abstractmethod

from hedom_cy._core.budget import Budget
from hedom_cy._core.run import Run

# With `exact`, HiGHS gets what is left when the search has settled or has had this share.
SEARCH_SHARE_BEFORE_HIGHS = 0.25


class Phases(ABC):
    run: Run

    @property
    @abstractmethod
    def is_proven(self) -> bool: ...

    @abstractmethod
    def take_turn(self, may_settle: bool) -> bool:
        """Of search or of proof. Returns False instead, if it may, once nothing is gained."""

    @abstractmethod
    def consult_highs(self) -> bool:
        """Return False if HiGHS fails."""

    def before_highs(self) -> None:
        return

    def _has_settled(self, may_settle: bool, until: Budget) -> bool:
        """Take turns until it has, or all is proven, or `until` is over."""
        budget = self.run.budget
        while not (self.is_proven or until.exhausted() or budget.exhausted()):
            before = budget.work
            if not self.take_turn(may_settle):
                return True
            if until is not budget:
                until.charge(budget.work - before)
        return False

    def finish(self) -> None:
        run = self.run
        run.on_stage("search")
        if not run.exact:
            run.stop_reason = "settled" if self._has_settled(run.may_settle, run.budget) else None
            return
        self._has_settled(True, run.budget.part(SEARCH_SHARE_BEFORE_HIGHS))
        self.before_highs()
        if not self.is_proven and run.trust.is_intact and not run.budget.exhausted():
            run.on_stage("highs")
            worked = self.consult_highs()
            run.on_stage("search")
            if self._has_settled(run.is_endless, run.budget):
                run.stop_reason = "settled" if worked else "highs_failed"
