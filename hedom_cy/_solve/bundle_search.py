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
# Pairs are looked for once the walker has had so many steps.
STEPS_BEFORE_FLIPPING = 100
# Who gets the turns: w is a walker, s a scout and p a prospector.
ROTA_IF_STALE = "ws"
ROTA_WITH_DIGGER = "pwps"
ROTA_IF_DIGGER_LEADS = "pppwppps"
ROTA_WITH_FLIPPER = "pppw"
ROTA_WITH_CORE = "pppppppppppw"


class BundleSearch:
    """Only the calling thread touches the ledger."""

    def __init__(self, ledger: Ledger, bundle: Bundle, run: Run) -> None:
        self._ledger, self.bundle, self._run = ledger, bundle, run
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
        self._has_sought_mates = self._prospector_leads = False
        self._finds: list[Flags] = []  # where the tasks of this turn leave their covers
        self._turns = 0
        self._merger: Merger | None = None
        self._plan = CoolingPlan(self.instance)

    @property
    def wants_cooling(self) -> bool:
        return self.work >= self._plan.due_at

    def _cost(self) -> float:
        return float(self._ledger.costs[self.bundle.components].sum())

    def _rota(self, cover: Flags, budget: Budget) -> str:
        instance = self.instance
        if not self._turns:
            return "w"
        if has_abundance(instance):
            if self._sifting is None:
                self._sifting = sifted(instance, cover, budget)
                starts = self.bundle.candidate_starts, self.bundle.target_starts
                bounds = self._sifting.bounds(*starts, budget)
                self._ledger.raise_bounds(self.bundle.components, bounds, "sifting")
            return ROTA_WITH_CORE
        if self.work < STEPS_BEFORE_FLIPPING * instance.n_entries or self._plan.has_won:
            return "w" if self._is_fresh() else ROTA_IF_STALE
        if not self._has_sought_mates:
            self._mates, self._has_sought_mates = mates_for_flipping(instance, cover, budget), True
        if self._mates is not None:
            return ROTA_WITH_FLIPPER
        if self._prospector_leads:
            return ROTA_IF_DIGGER_LEADS
        if self._is_fresh():
            return "w"
        return ROTA_WITH_DIGGER if suits_digging(instance, cover) else ROTA_IF_STALE

    def _is_fresh(self) -> bool:
        return self.stale_work <= STALE_STEPS_PER_ENTRY * self.instance.n_entries

    def walks(self, count: int) -> list[Callable[[Budget], None]]:
        """Tasks that may run together."""
        instance, run, cover = self.instance, self._run, self._ledger.cover_of(self.bundle)
        with run.budget.strict() as budget:
            rota = self._rota(cover, budget)
            roles = [rota[(self._turns + k) % len(rota)] for k in range(count)]
            self._turns += count
            n_walkers, n_scouts, n_prospectors = map(roles.count, "wsp")
            while len(self._walkers) < n_walkers:
                self._walkers.append(Walker(instance, cover, run.next_seed(), budget))
            while len(self._scouts) < n_scouts:
                self._scouts.append(Scout(instance))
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

    def bank_walks(self, work: int) -> None:
        known = self._cost()
        has_struck = any(self.instance.cost(one.best) < known for one in self._prospectors)
        if self._bank(self._finds[0], self._finds[1:], known, work):
            self._prospector_leads = has_struck

    def _bank(self, best: Flags, others: list[Flags], known: float, work: int) -> bool:
        """Say whether `work` has brought the cost below what was `known` before it."""
        for other in others:
            self._merger = self._merger or Merger(self.instance, self._run.next_seed())
            self._merger.merge(best, other, self._run.budget)
        self._ledger.offer(self.bundle, best)
        gained = self._cost() < known
        self.work += work
        self.stale_work = 0 if gained else self.stale_work + work
        return gained

    def cool(self, share: float, on_progress: Callable[[], None]) -> None:
        """Anneal within this bundle's `share` of the budget. The first time, race the walker."""
        plan, run, ledger = self._plan, self._run, self._ledger
        if plan.needs_race(share, run):
            before = run.budget.work
            run_together(self.walks(run.threads), run.budget, share * RACE_SHARE, plan.race_steps)
            self.bank_walks(run.budget.work - before)
            if not plan.can_afford(run.budget.work - before):
                plan.due_at = math.inf
                return

        def show(found: Flags) -> None:
            ledger.offer(self.bundle, found)
            on_progress()

        known, before = self._cost(), run.budget.work
        covers = plan.anneal(ledger.cover_of(self.bundle), share, run, show)
        spent = run.budget.work - before
        gained = self._bank(ledger.cover_of(self.bundle), covers, known, spent)
        if plan.is_decided:
            plan.plan_next(self.work, spent, gained)
        else:
            plan.judge_race(known, self.instance.cost(covers[0]), run)
