"""Share the budget among the bundles of a kernel and the proofs, by where gains still come."""

from collections import Counter
from collections.abc import Callable

import numpy as np

from hedom_cy._core.budget import Budget
from hedom_cy._core.crew import run_together
from hedom_cy._core.run import Run
from hedom_cy._core.types import Offsets
from hedom_cy._solve import time_plan
from hedom_cy._solve.bundle_search import BundleSearch
from hedom_cy._solve.ledger import Bundle, Ledger
from hedom_cy._solve.provers.proof import Outlook
from hedom_cy._solve.provers.prover import Prover

# Small components are bundled so that there are at most about this many bundles.
MOST_BUNDLES = 200
# The proofs' outlooks are reviewed each time that the run has grown this many times longer.
REVIEW_GROWTH = 1.1
# A search has settled after so many steps without a gain, and as many as its last gain took.
SETTLING_STEPS = 5_000_000
SETTLING_STEPS_PER_ENTRY = 2500
# A wide gap to the bound multiplies that, since there may be much to find.
PATIENCE_PER_GAP, MOST_PATIENCE = 60, 12
# A search's claim falls with its work since the last gain, and by this much of all its work.
AGEING = 0.1
# Larger bundles need more than their size's share to settle.
SIZE_EXPONENT = 1.3


def _bundles(ledger: Ledger) -> list[Offsets]:
    components = ledger.unproven()
    totals = np.cumsum(ledger.sizes[components], dtype=np.int64)
    if not len(totals):
        return []
    slots = totals * MOST_BUNDLES // totals[-1]
    # A component joins the ones before it only if it is too small to reach the next slot.
    return [np.sort(some) for some in np.split(components, np.flatnonzero(np.diff(slots)) + 1)]


def _weariness(search: BundleSearch, extra_turns: int = 0) -> float:
    work = search.stale_work + AGEING * search.work + (extra_turns + AGEING) * search.turn_steps
    return float(work / search.instance.n_entries**SIZE_EXPONENT)


class Schedule:
    def __init__(
        self, ledger: Ledger, run: Run, on_progress: Callable[[], None], patience: float
    ) -> None:
        self._patience = patience
        self._ledger, self._run, self._on_progress = ledger, run, on_progress
        self._prover = Prover(ledger, run)
        self._searches: list[BundleSearch] = []
        self._proof_work = dict.fromkeys(Outlook, 0)
        self._owed = 0.0  # steps that the search is to have before the next proof
        self._next_review = 0.0
        self._has_cooled = False
        gauge = run.budget.part(time_plan.EASY_PROOFS_SHARE)
        while self._prover.outlook == Outlook.CHEAP and not gauge.exhausted():
            gauge.charge(self._prove())
            on_progress()
        if len(ledger.unproven()):
            with run.budget.strict() as budget:
                self._prover.add_relaxation(budget)
                self._searches = [
                    BundleSearch(ledger, Bundle(ledger, some, budget), run)
                    for some in _bundles(ledger)
                ]
            self._owed = sum(search.turn_steps for search in self._searches) / 4

    def search(self, until_settled: bool, until: Budget) -> bool:
        """Take turns until all is proven or `until` is over; or, if asked, settle and say so."""
        ledger, run = self._ledger, self._run
        while not until.exhausted() and not run.budget.exhausted():
            work_before = run.budget.work
            unproven = ~ledger.proven()
            self._searches = [s for s in self._searches if unproven[s.bundle.components].any()]
            if not self._searches:
                break
            moving = [search for search in self._searches if not self._has_settled(search)]
            if work_before >= self._next_review:
                self._next_review = REVIEW_GROWTH * work_before
                self._prover.reconsider()
            outlook = self._prover.outlook
            if until_settled and not moving:
                if outlook is None or not self._may_wait_for(outlook):
                    return True
                self._prove()
            elif outlook is not None and self._owed <= 0:
                share = self._proof_share(outlook, moving)
                self._owed += self._prove() * (1 / share - 1)
            else:
                self._search_turn(moving if until_settled else self._searches)
                self._owed -= run.budget.work - work_before
            self._on_progress()
            if until is not run.budget:
                until.charge(run.budget.work - work_before)
        return False

    def finish_likely_proofs(self) -> None:
        """Where one of our own proofs is likely, it is far quicker than HiGHS."""
        gauge = self._run.budget.part(
            time_plan.LIKELY_SHARE_BEFORE_HIGHS, time_plan.FARTHEST_FORESIGHT
        )
        while self._prover.outlook in (Outlook.CHEAP, Outlook.LIKELY) and not gauge.exhausted():
            gauge.charge(self._prove())
            self._on_progress()

    def _proof_share(self, outlook: Outlook, moving: list[BundleSearch]) -> float:
        if all(self._has_settled(search, outlook > Outlook.LIKELY) for search in moving):
            return time_plan.SETTLED_PROOF_SHARES[outlook]
        largest = max(moving, key=lambda search: search.instance.n_entries)
        is_brisk = largest.stale_work < time_plan.BRISK_STEPS_PER_ENTRY * largest.instance.n_entries
        return (time_plan.BRISK_PROOF_SHARES if is_brisk else time_plan.PROOF_SHARES)[outlook]

    def _may_wait_for(self, outlook: Outlook) -> bool:
        return self._proof_work[outlook] < time_plan.PROOF_PATIENCE_STEPS[outlook]

    def _has_settled(self, search: BundleSearch, gap_counts: bool = True) -> bool:
        components = search.bundle.components
        gap = 1 - self._ledger.bounds[components].sum() / self._ledger.costs[components].sum()
        patience = max(self._patience, min(MOST_PATIENCE, 1 + PATIENCE_PER_GAP * gap * gap_counts))
        per_entry = patience * SETTLING_STEPS_PER_ENTRY
        needed = SETTLING_STEPS + per_entry * search.instance.n_entries
        return bool(search.stale_work >= max(needed, search.work / 2))

    def _prove(self) -> int:
        """Give the proofs a turn, and return its steps."""
        outlook = self._prover.outlook
        assert outlook is not None
        with self._run.budget.part() as budget:
            self._prover.take_turn(budget)
        self._proof_work[outlook] += budget.work
        return budget.work

    def _search_turn(self, searches: list[BundleSearch]) -> None:
        run = self._run
        first = min(searches, key=_weariness)
        if first.wants_cooling:
            if not self._has_cooled:
                with run.budget.part(time_plan.BOUND_SHARE / 2, first.turn_steps) as budget:
                    self._prover.bound_at_once(budget)
            self._has_cooled = True
            rivals = [s for s in searches if s.wants_cooling or not self._has_settled(s)]
            all_entries = sum(search.instance.n_entries for search in rivals)
            first.cool(first.instance.n_entries / all_entries, self._on_progress)
            return
        crews = Counter([first])
        walking = [search for search in searches if not search.wants_cooling]
        for _ in range(run.threads - 1):
            crews[min(walking, key=lambda search: _weariness(search, crews[search]))] += 1
        tasks = [task for search, size in crews.items() for task in search.walks(size)]
        before = run.budget.work
        run_together(tasks, run.budget, 1, first.turn_steps)
        steps = run.budget.work - before
        for search, size in crews.items():
            search.bank_walks(size * steps)
