"""Share the budget among the subproblems of a kernel and the proofs, by where gains still come."""

import math
from collections import Counter
from collections.abc import Callable

import numpy as np

from hedom_cy._core.crew import run_together
from hedom_cy._core.run import Run
from hedom_cy._core.types import Offsets
from hedom_cy._cover.incumbents import Incumbents, Subproblem
from hedom_cy._cover.phases import Phases
from hedom_cy._cover.proof import BOUND_SHARE, EASY_PROOFS_SHARE, FARTHEST_FORESIGHT, Outlook
from hedom_cy._cover.proof_queue import ProofQueue
from hedom_cy._cover.search.subproblem_search import SubproblemSearch

# Small components are grouped so that there are at most about this many subproblems.
MOST_SUBPROBLEMS = 200
# The proofs' outlooks are reviewed each time that the run has grown this many times longer.
REVIEW_GROWTH = 1.1
# A search has settled after so many steps without a gain, and as many as its last gain took.
SETTLING_STEPS = 5_000_000
SETTLING_STEPS_PER_ENTRY = 2500
# A wide gap to the bound multiplies that, since there may be much to find. So does `exact`,
# where a better start spares HiGHS more than it costs.
PATIENCE_PER_GAP, MOST_PATIENCE = 60, 12
# A search's claim falls with its work since the last gain, and by this much of all its work.
AGEING = 0.1
# While the search runs, proofs get this share of the work: cheap, likely, possible, doubtful ones.
PROOF_SHARES = (0.8, 0.7, 0.2, 0.03)
# They get less while the search gains at least once in so many steps for each entry.
BRISK_STEPS_PER_ENTRY = 80
BRISK_PROOF_SHARES = (0.8, 0.08, 0.05, 0.02)
# Once the search has settled, only a proof can end the run early.
SETTLED_PROOF_SHARES = (0.95, 0.95, 0.5, 0.1)
# With no limit given, a settled run still waits so many steps for a proof of each outlook.
PROOF_PATIENCE_STEPS = (math.inf, 3e8, 1e8, 2e7)
# With `exact`, likely proofs may take this share before HiGHS is asked.
LIKELY_SHARE_BEFORE_HIGHS = 0.6


def _subproblems(incumbents: Incumbents) -> list[Offsets]:
    components = incumbents.unproven()
    totals = np.cumsum(incumbents.sizes[components], dtype=np.int64)
    if not len(totals):
        return []
    slots = totals * MOST_SUBPROBLEMS // totals[-1]
    # A component joins the ones before it only if it is too small to reach the next slot.
    return [np.sort(some) for some in np.split(components, np.flatnonzero(np.diff(slots)) + 1)]


def _weariness(search: SubproblemSearch, extra_turns: int = 0) -> float:
    work = search.stale_work + AGEING * search.work + (extra_turns + AGEING) * search.turn_steps
    return float(work / search.instance.n_entries)


class Schedule(Phases):
    def __init__(self, incumbents: Incumbents, run: Run, on_progress: Callable[[], None]) -> None:
        self._incumbents, self.run, self._on_progress = incumbents, run, on_progress
        self._proofs = ProofQueue(incumbents, run)
        self._searches: list[SubproblemSearch] = []
        self._proof_work = dict.fromkeys(Outlook, 0)
        self._owed = 0.0  # steps that the search is to have before the next proof
        self._next_review = 0.0
        self._has_cooled = False
        gauge = run.budget.part(EASY_PROOFS_SHARE)
        while self._proofs.outlook == Outlook.CHEAP and not gauge.exhausted():
            gauge.charge(self._prove())
            on_progress()
        if len(incumbents.unproven()):
            with run.budget.strict() as budget:
                self._proofs.add_relaxation(budget)
                self._searches = [
                    SubproblemSearch(incumbents, Subproblem(incumbents, some, budget), run)
                    for some in _subproblems(incumbents)
                ]
            self._owed = sum(search.turn_steps for search in self._searches) / 4

    @property
    def is_proven(self) -> bool:
        return bool(self._incumbents.proven().all())

    def take_turn(self, may_settle: bool) -> bool:
        before, unproven = self.run.budget.work, ~self._incumbents.proven()
        self._searches = [s for s in self._searches if unproven[s.subproblem.components].any()]
        if not self._searches:
            return False  # a failed prover has reopened what no search was made for
        moving = [search for search in self._searches if not self._is_settled(search)]
        if before >= self._next_review:
            self._next_review = REVIEW_GROWTH * before
            self._proofs.reconsider()
        outlook = self._proofs.outlook
        if may_settle and not moving:
            if outlook is None or self._proof_work[outlook] >= PROOF_PATIENCE_STEPS[outlook]:
                return False
            self._prove()
        elif outlook is not None and self._owed <= 0:
            share = self._proof_share(outlook, moving)
            self._owed += self._prove() * (1 / share - 1)
        else:
            self._search_turn(moving if may_settle else self._searches)
            self._owed -= self.run.budget.work - before
        self._on_progress()
        return True

    def consult_highs(self) -> bool:
        from hedom_cy._cover.highs_proofs import prove_with_highs

        return prove_with_highs(self._incumbents, self.run.budget, self._on_progress)

    def before_highs(self) -> None:
        """Where one of our own proofs is likely, it is far quicker than HiGHS."""
        gauge = self.run.budget.part(LIKELY_SHARE_BEFORE_HIGHS, FARTHEST_FORESIGHT)
        while self._proofs.outlook in (Outlook.CHEAP, Outlook.LIKELY) and not gauge.exhausted():
            gauge.charge(self._prove())
            self._on_progress()

    def _proof_share(self, outlook: Outlook, moving: list[SubproblemSearch]) -> float:
        if all(self._is_settled(search, outlook > Outlook.LIKELY) for search in moving):
            return SETTLED_PROOF_SHARES[outlook]
        largest = max(moving, key=lambda search: search.instance.n_entries)
        is_brisk = largest.stale_work < BRISK_STEPS_PER_ENTRY * largest.instance.n_entries
        return (BRISK_PROOF_SHARES if is_brisk else PROOF_SHARES)[outlook]

    def _is_settled(self, search: SubproblemSearch, gap_counts: bool = True) -> bool:
        components = search.subproblem.components
        gap = (
            1 - self._incumbents.bounds[components].sum() / self._incumbents.costs[components].sum()
        )
        patience = min(MOST_PATIENCE, 1 + PATIENCE_PER_GAP * gap * gap_counts)
        patience = MOST_PATIENCE if self.run.exact else patience
        per_entry = patience * SETTLING_STEPS_PER_ENTRY
        needed = SETTLING_STEPS + per_entry * search.instance.n_entries
        return bool(search.stale_work >= max(needed, search.work / 2))

    def _prove(self) -> int:
        """Give the proofs a turn, and return its steps."""
        outlook = self._proofs.outlook
        assert outlook is not None
        with self.run.budget.part() as budget:
            self._proofs.take_turn(budget)
        self._proof_work[outlook] += budget.work
        return budget.work

    def _search_turn(self, searches: list[SubproblemSearch]) -> None:
        run = self.run
        first = min(searches, key=_weariness)
        if first.wants_cooling:
            if not self._has_cooled:
                with run.budget.part(BOUND_SHARE / 2, first.turn_steps) as budget:
                    self._proofs.bound_at_once(budget)
            self._has_cooled = True
            rivals = [s for s in searches if s.wants_cooling or not self._is_settled(s)]
            all_entries = sum(search.instance.n_entries for search in rivals)
            first.cool(first.instance.n_entries / all_entries, self._on_progress)
            return
        crews = Counter([first])
        searching = [search for search in searches if not search.wants_cooling]
        for _ in range(run.threads - 1):
            crews[min(searching, key=lambda search: _weariness(search, crews[search]))] += 1
        tasks = [task for search, size in crews.items() for task in search.tasks(size)]
        before = run.budget.work
        run_together(tasks, run.budget, 1, first.turn_steps)
        steps = run.budget.work - before
        for search, size in crews.items():
            search.bank_tasks(size * steps)
