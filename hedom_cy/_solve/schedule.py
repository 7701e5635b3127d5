"""Share the budget among the bundles of a kernel and the proofs, by where gains still come."""

from collections import Counter
from collections.abc import Callable

import numpy as np

from hedom_cy._core.budget import Budget
from hedom_cy._core.crew import run_together
from hedom_cy._core.run import Run
from hedom_cy._core.types import Offsets
from hedom_cy._solve.bundle_search import BundleSearch
from hedom_cy._solve.guided import settle_disagreements
from hedom_cy._solve.ledger import Bundle, Ledger
from hedom_cy._solve.proofs import Prover
from hedom_cy._solve.time_plan import (
    GUIDED_SHARE,
    PROOF_PATIENCE_STEPS,
    PROOF_SHARE,
    PROOF_TURN_SHARE,
    SETTLED_PROOF_SHARE,
)

# Small components are bundled so that there are at most about this many bundles.
MOST_BUNDLES = 200
# What the Python around one such turn costs, so that many tiny ones cannot starve the search.
TURN_OVERHEAD_STEPS = 20_000
# A search has settled after so many steps without a gain, and as many as its last gain took.
SETTLING_STEPS = 5_000_000
SETTLING_STEPS_PER_ENTRY = 2500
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
        with run.budget.strict() as budget:
            self._searches = [
                BundleSearch(Bundle(ledger, some, budget)) for some in _bundles(ledger)
            ]
        self._prover = Prover(ledger)
        self._proof_work = self._guided_work = 0
        self._work_before = run.budget.work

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
            if until_settled and not moving:
                if self._prover.is_finished or self._proof_work > PROOF_PATIENCE_STEPS:
                    return True
                self._prove(PROOF_PATIENCE_STEPS)
            elif self._proof_is_due(settled=not moving):
                self._prove(float("inf"))
            elif self._guidance_is_due():
                self._follow_relaxation()
            else:
                self._search_turn(moving if until_settled else self._searches)
            self._on_progress()
            if until is not run.budget:
                until.charge(run.budget.work - work_before)
        return False

    def _has_settled(self, search: BundleSearch) -> bool:
        per_entry = self._patience * SETTLING_STEPS_PER_ENTRY
        needed = SETTLING_STEPS + per_entry * search.instance.n_entries
        return search.stale_work >= max(needed, search.work / 2)

    def _proof_is_due(self, settled: bool) -> bool:
        share = SETTLED_PROOF_SHARE if settled and self._prover.is_branching else PROOF_SHARE
        all_work = self._run.budget.work - self._work_before
        return not self._prover.is_finished and self._proof_work < share * all_work

    def _guidance_is_due(self) -> bool:
        all_work = self._run.budget.work - self._work_before
        if self._ledger.kernel.costs is None or self._prover.relaxed is None:
            return False
        return self._guided_work < GUIDED_SHARE * all_work

    def _follow_relaxation(self) -> None:
        assert self._prover.relaxed is not None
        with self._run.budget.strict() as budget:
            settle_disagreements(self._ledger, *self._prover.relaxed, self._run.next_seed(), budget)
        self._guided_work += budget.work + self._ledger.kernel.n_entries

    def _prove(self, steps: float) -> None:
        share = SETTLED_PROOF_SHARE if self._prover.is_branching else PROOF_TURN_SHARE
        n_proven = self._ledger.proven().sum()
        with self._run.budget.part(share, steps) as budget:
            self._prover.take_turn(budget)
        # A turn that proves something spares the search more than it took.
        if self._ledger.proven().sum() == n_proven:
            self._proof_work += budget.work + TURN_OVERHEAD_STEPS

    def _search_turn(self, searches: list[BundleSearch]) -> None:
        ledger, run = self._ledger, self._run
        first = min(searches, key=_weariness)
        if first.wants_cooling:
            if not self._proof_work:
                self._prove(float("inf"))  # a cooling may last to the end
            rivals = [s for s in searches if s.wants_cooling or not self._has_settled(s)]
            all_entries = sum(search.instance.n_entries for search in rivals)
            first.cool(ledger, first.instance.n_entries / all_entries, run)
            return
        crews = Counter([first])
        walking = [search for search in searches if not search.wants_cooling]
        for _ in range(run.threads - 1):
            crews[min(walking, key=lambda search: _weariness(search, crews[search]))] += 1
        tasks = [task for search, size in crews.items() for task in search.walks(ledger, size, run)]
        before = run.budget.work
        run_together(tasks, run.budget, 1, first.turn_steps)
        steps = run.budget.work - before
        for search, size in crews.items():
            search.bank_walks(ledger, size * steps, run)
