"""Share the budget among the regions of a kernel and the proofs, by where gains still come."""

from collections import Counter
from collections.abc import Callable

import numpy as np

from hedom_cy._core.budget import Budget
from hedom_cy._core.run import Run
from hedom_cy._core.types import Offsets
from hedom_cy._exact.prover import Prover
from hedom_cy._kernel.ledger import Ledger, Piece
from hedom_cy._search.crew import run_together
from hedom_cy._search.guided import settle_disagreements
from hedom_cy._search.region import Region

# Small components are bundled so that there are at most about this many regions.
MOST_REGIONS = 200
# Proofs get this share of the work, and one turn of theirs this share of what is left.
PROOF_SHARE = 0.07
PROOF_TURN_SHARE = 0.03
# What the Python around one such turn costs, so that many tiny ones cannot starve the search.
TURN_OVERHEAD_STEPS = 20_000
# With costs, this share goes to the places where the relaxation disagrees with the best cover.
GUIDED_SHARE = 0.02
# Once the search has settled, only a proof can end the run early, so trees get half.
SETTLED_PROOF_SHARE = 0.5
# A region has settled after so many steps without a gain, and as many as its last gain took.
SETTLING_STEPS = 5_000_000
SETTLING_STEPS_PER_ENTRY = 2500
# With no limit given, a settled run still waits this long (half a second) for a proof.
PROOF_PATIENCE_STEPS = 100_000_000
# A region's claim falls with its work since the last gain, and by this much of all its work.
AGEING = 0.1
# Larger regions need more than their size's share to settle.
SIZE_EXPONENT = 1.3


def _bundles(ledger: Ledger) -> list[Offsets]:
    components = ledger.unproven()
    totals = np.cumsum(ledger.sizes[components], dtype=np.int64)
    if not len(totals):
        return []
    slots = totals * MOST_REGIONS // totals[-1]
    # A component joins the ones before it only if it is too small to reach the next slot.
    return [np.sort(part) for part in np.split(components, np.flatnonzero(np.diff(slots)) + 1)]


def _weariness(region: Region, extra_turns: int = 0) -> float:
    work = region.stale_work + AGEING * region.work + (extra_turns + AGEING) * region.turn_steps
    return float(work / region.instance.n_entries**SIZE_EXPONENT)


class Schedule:
    def __init__(
        self, ledger: Ledger, run: Run, on_progress: Callable[[], None], patience: float
    ) -> None:
        self._patience = patience
        self._ledger, self._run, self._on_progress = ledger, run, on_progress
        with run.budget.strict() as budget:
            self._regions = [Region(Piece(ledger, part, budget)) for part in _bundles(ledger)]
        self._prover = Prover(ledger)
        self._proof_work = self._guided_work = 0
        self._work_before = run.budget.work

    def search(self, until_settled: bool, until: Budget) -> None:
        """Take turns until all is proven, `until` is over, or (if asked) the search has settled."""
        ledger, run = self._ledger, self._run
        while not until.exhausted() and not run.budget.exhausted():
            work_before = run.budget.work
            unproven = ~ledger.proven()
            self._regions = [r for r in self._regions if unproven[r.piece.components].any()]
            if not self._regions:
                return
            moving = [region for region in self._regions if not self._has_settled(region)]
            if until_settled and not moving:
                if self._prover.is_finished or self._proof_work > PROOF_PATIENCE_STEPS:
                    run.settled = True
                    return
                self._prove(PROOF_PATIENCE_STEPS)
            elif self._proof_is_due(settled=not moving):
                self._prove(float("inf"))
            elif self._guidance_is_due():
                self._follow_relaxation()
            else:
                self._search_turn(moving if until_settled else self._regions)
            self._on_progress()
            if until is not run.budget:
                until.charge(run.budget.work - work_before)

    def _has_settled(self, region: Region) -> bool:
        per_entry = self._patience * SETTLING_STEPS_PER_ENTRY
        needed = SETTLING_STEPS + per_entry * region.instance.n_entries
        return region.stale_work >= max(needed, region.work / 2)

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
        with self._run.budget.part(share, steps) as budget:
            self._prover.take_turn(budget)
        self._proof_work += budget.work + TURN_OVERHEAD_STEPS

    def _search_turn(self, regions: list[Region]) -> None:
        ledger, run = self._ledger, self._run
        first = min(regions, key=_weariness)
        if first.wants_cooling:
            if not self._proof_work:
                self._prove(float("inf"))  # a cooling may last to the end
            rivals = [r for r in regions if r.wants_cooling or not self._has_settled(r)]
            all_entries = sum(region.instance.n_entries for region in rivals)
            first.cool(ledger, first.instance.n_entries / all_entries, run)
            return
        crews = Counter([first])
        walking = [region for region in regions if not region.wants_cooling]
        for _ in range(run.threads - 1):
            crews[min(walking, key=lambda region: _weariness(region, crews[region]))] += 1
        tasks = [task for region, size in crews.items() for task in region.walks(ledger, size, run)]
        before = run.budget.work
        run_together(tasks, run.budget, 1, first.turn_steps)
        steps = run.budget.work - before
        for region, size in crews.items():
            region.bank_walks(ledger, size * steps, run)
