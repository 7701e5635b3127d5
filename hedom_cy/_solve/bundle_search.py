"""The search of one bundle of the kernel: its engines, and which of them runs next."""

import math
from collections.abc import Callable

from hedom_cy._core.budget import Budget
from hedom_cy._core.crew import run_together
from hedom_cy._core.run import Run
from hedom_cy._core.types import Flags, Ids
from hedom_cy._exact.sifting import Sifting, has_abundance
from hedom_cy._search.merge import Merger
from hedom_cy._search.scout import Scout
from hedom_cy._search.walker import Walker
from hedom_cy._solve.cooling_plan import RACE_SHARE, CoolingPlan
from hedom_cy._solve.ledger import Bundle, Ledger
from hedom_cy._solve.prospector import Prospector, mates_for_flipping, sifted, suits_digging

# A turn of the walker spans a few merges, and from a millisecond to a third of a second.
TURN_STEPS_PER_ENTRY = 40
SHORTEST_TURN = 200_000
LONGEST_TURN = 40_000_000
# After so many steps without a gain, a bundle looks elsewhere too.
STALE_STEPS_PER_ENTRY = 1000
# Who gets the turns then, or from the start where candidates abound.
ROTA_WITH_DIGGER = "pwps"
ROTA_WITH_CORE = "pppppppppppw"
# Where pairs account for the cover, the flipper joins once the walker has had so many steps.
STEPS_BEFORE_FLIPPING = 100
ROTA_WITH_FLIPPER = "pppw"


class BundleSearch:
    """Only the calling thread touches the ledger."""

    def __init__(self, bundle: Bundle) -> None:
        self.bundle = bundle
        self.instance = bundle.instance
        self.work = 0
        self.stale_work = 0  # since the last gain
        self.turn_steps = min(
            LONGEST_TURN, max(SHORTEST_TURN, TURN_STEPS_PER_ENTRY * self.instance.n_entries)
        )
        self._walkers: list[Walker] = []
        self._scouts: list[Scout] = []
        self._prospectors: list[Prospector] = []
        self._sifting: Sifting | None = None
        self._mates: Ids | None = None
        self._pairing_due_at: float = STEPS_BEFORE_FLIPPING * self.instance.n_entries
        self._finds: list[Flags] = []  # where the tasks of this turn leave their covers
        self._turns = 0
        self._merger: Merger | None = None
        self._plan = CoolingPlan(self.instance)

    @property
    def wants_cooling(self) -> bool:
        return self.work >= self._plan.due_at

    def _next_roles(self, cover: Flags, count: int) -> str:
        """A letter for each task: walker, scout or prospector."""
        is_stale = self.stale_work > STALE_STEPS_PER_ENTRY * self.instance.n_entries
        rota = "ws" if is_stale else "w"
        if has_abundance(self.instance) and self._turns:
            rota = ROTA_WITH_CORE
        elif self._mates is not None:
            rota = ROTA_WITH_FLIPPER
        elif is_stale and suits_digging(self.instance, cover) and not self._plan.has_won:
            rota = ROTA_WITH_DIGGER
        self._turns += count
        return "".join(rota[turn % len(rota)] for turn in range(self._turns - count, self._turns))

    def walks(self, ledger: Ledger, count: int, run: Run) -> list[Callable[[Budget], None]]:
        """Tasks that may run together."""
        instance, cover = self.instance, ledger.cover_of(self.bundle)
        if self.work >= self._pairing_due_at and not (self._prospectors or has_abundance(instance)):
            self._pairing_due_at = math.inf
            with run.budget.strict() as budget:
                self._mates = mates_for_flipping(instance, cover, budget)
        n_walkers, n_scouts, n_prospectors = map(self._next_roles(cover, count).count, "wsp")
        self._scouts += [Scout(instance) for _ in range(n_scouts - len(self._scouts))]
        with run.budget.strict() as budget:
            while len(self._walkers) < n_walkers:
                self._walkers.append(Walker(instance, cover, run.next_seed(), budget))
            if n_prospectors and self._sifting is None and has_abundance(instance):
                self._sifting = sifted(instance, cover, budget)
                starts = self.bundle.candidate_starts, self.bundle.target_starts
                ledger.raise_bounds(self.bundle, self._sifting.bounds(*starts, budget))
            while len(self._prospectors) < n_prospectors:
                self._prospectors.append(Prospector(instance, self._sifting, self._mates))
            scouts, prospectors = self._scouts[:n_scouts], self._prospectors[:n_prospectors]
            scouting = [scout.prepare(int(cover.sum()), run, budget) for scout in scouts]
            for prospector in prospectors:
                prospector.prepare(cover, run, budget)
        walkers = self._walkers[:n_walkers]
        for walker in walkers:
            walker.adopt(cover)
        self._finds = [walker.best for walker in walkers] or [cover]
        self._finds += [walker.best for walker in scouting] + [one.best for one in prospectors]
        return [
            *(walker.run for walker in walkers),
            *(scout.walk for scout in scouts),
            *(prospector.walk for prospector in prospectors),
        ]

    def bank_walks(self, ledger: Ledger, work: int, run: Run) -> None:
        self._bank(ledger, self._finds[0], self._finds[1:], work, run)

    def _bank(self, ledger: Ledger, best: Flags, others: list[Flags], work: int, run: Run) -> bool:
        for other in others:
            self._merger = self._merger or Merger(self.instance, run.next_seed())
            self._merger.merge(best, other, run.budget)
        gained = ledger.offer(self.bundle, best)
        self.work += work
        self.stale_work = 0 if gained else self.stale_work + work
        return gained

    def cool(self, ledger: Ledger, share: float, run: Run, on_progress: Callable[[], None]) -> None:
        """Anneal within this bundle's `share` of the budget. The first time, race the walker."""
        plan, before = self._plan, run.budget.work
        if not plan.has_raced:
            plan.skip_race(share, run)
        if not plan.has_raced:
            tasks = self.walks(ledger, run.threads, run)
            run_together(tasks, run.budget, share * RACE_SHARE, plan.race_steps)
            self.bank_walks(ledger, run.budget.work - before, run)
            if not plan.can_afford(run.budget.work - before):
                plan.due_at = math.inf
                return
            before = run.budget.work
        cover = ledger.cover_of(self.bundle)
        known = self.instance.cost(cover)

        def show(found: Flags) -> None:
            ledger.offer(self.bundle, found)
            on_progress()

        covers = plan.anneal(cover, share, run, show)
        spent = run.budget.work - before
        cover = ledger.cover_of(self.bundle)
        self._bank(ledger, cover, covers, spent, run)
        gained = self.instance.cost(cover) < known
        self.stale_work *= not gained
        if plan.has_raced:
            plan.plan_next(self.work, spent, gained)
        else:
            plan.judge_race(known, self.instance.cost(covers[0]), run)
