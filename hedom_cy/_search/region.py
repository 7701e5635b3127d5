"""The search of one piece of the kernel: its engines, and which of them runs next."""

import math
from collections.abc import Callable

import numpy as np

from hedom_cy._core.budget import Budget
from hedom_cy._core.instance import Instance
from hedom_cy._core.run import Run
from hedom_cy._core.types import Flags
from hedom_cy._hedom5.algorithms import minimal_cover
from hedom_cy._kernel.ledger import Ledger, Piece
from hedom_cy._search.cooling import Cooling, P
from hedom_cy._search.crew import run_together
from hedom_cy._search.merge import Merger
from hedom_cy._search.scout import Scout
from hedom_cy._search.walker import Walker

# A turn of the walker spans a few merges, and from a millisecond to a third of a second.
TURN_STEPS_PER_ENTRY = 40
SHORTEST_TURN = 200_000
LONGEST_TURN = 40_000_000
# After so many steps without a gain, a region looks elsewhere too.
STALE_STEPS_PER_ENTRY = P('stale',1000)
# Numbered breadth-first, a target's candidates lie this share of all ids apart in an expander,
# and a few times 1 / sqrt(n) apart in a road network or a mesh.
EXPANDER_SPREAD = P("spread",0.1)
# Below this the walker reaches the optimum before an annealer has cooled.
SMALLEST_ANNEALED = 1000
# With fewer candidates to a target, as in vertex cover, the walker has always done as well.
FEWEST_OPTIONS_ANNEALED = 4
# Each engine's run in the race between them: a few thousand sweeps, or this share of the budget.
RACE_STEPS_PER_ENTRY = 1000
RACE_SHARE = P("race",0.011)
# Of a region's share of the budget; the walker polishes for the rest.
ANNEALING_SHARE = P("ash",0.97)
ANNEALING_SHARE_IF_CLOSE = 0.5
CLEAR_WIN = 0.008
CYCLING_SHARE = P('cs',0.25)
# A cooling gains little from more steps than this times the square of the size. A run with no
# limit given takes the lower figure, to come back sooner.
COOLING_STEPS_PER_SQUARE = 200
HASTY_COOLING_STEPS_PER_SQUARE = 10
# After a cooling that gained, the walker gets this share of its steps before the next one.
POLISHING_SHARE = 0.1


def _spread(instance: Instance) -> float:
    start, items = instance.coverers
    return float(np.mean(items[start[1:] - 1] - items[start[:-1]])) / instance.n_candidates


def _may_suit_annealing(instance: Instance) -> bool:
    return (
        instance.n_candidates >= SMALLEST_ANNEALED
        and instance.n_entries >= FEWEST_OPTIONS_ANNEALED * instance.n_targets
        and _spread(instance) >= EXPANDER_SPREAD
    )


class Region:
    """Only the calling thread touches the ledger."""

    def __init__(self, piece: Piece) -> None:
        self.piece = piece
        self.instance = piece.instance
        self.work = 0
        self.stale_work = 0  # since the last gain
        self.turn_steps = min(
            LONGEST_TURN, max(SHORTEST_TURN, TURN_STEPS_PER_ENTRY * self.instance.n_entries)
        )
        self._walkers: list[Walker] = []
        self._scouts: list[Scout] = []
        self._finds: list[Flags] = []  # where the tasks of this turn leave their covers
        self._turns = 0
        self._merger: Merger | None = None
        self._cooling_steps = 0.0  # of the next cooling
        self._annealing_share = ANNEALING_SHARE
        self._next_cooling = math.inf  # the work at which it is due
        if _may_suit_annealing(self.instance):
            self._next_cooling = 0

    @property
    def wants_cooling(self) -> bool:
        return self.work >= self._next_cooling

    def walks(self, ledger: Ledger, count: int, run: Run) -> list[Callable[[Budget], None]]:
        """Tasks that may run at the same time. Once gains dry up, every second turn is a scout's."""
        cover = ledger.cover_of(self.piece)
        n_scouts = 0
        if self.stale_work > STALE_STEPS_PER_ENTRY * self.instance.n_entries:
            n_scouts = (self._turns + count) // 2 - self._turns // 2
        self._turns += count
        self._scouts += [Scout(self.instance) for _ in range(n_scouts - len(self._scouts))]
        scouts = self._scouts[:n_scouts]
        with run.budget.strict() as budget:
            while len(self._walkers) < count - n_scouts:
                self._walkers.append(Walker(self.instance, cover, run.next_seed(), budget))
            scouting = [scout.prepare(int(cover.sum()), run, budget) for scout in scouts]
        walkers = self._walkers[: count - n_scouts]
        for walker in walkers:
            walker.adopt(cover)
        self._finds = [walker.best for walker in walkers] or [cover]
        self._finds += [walker.best for walker in scouting]
        return [*(walker.run for walker in walkers), *(scout.walk for scout in scouts)]

    def bank_walks(self, ledger: Ledger, work: int, run: Run) -> None:
        self._bank(ledger, self._finds[0], self._finds[1:], work, run)

    def _bank(self, ledger: Ledger, best: Flags, others: list[Flags], work: int, run: Run) -> bool:
        for other in others:
            self._merger = self._merger or Merger(self.instance, run.next_seed())
            self._merger.merge(best, other, run.budget)
        gained = ledger.offer(self.piece, best)
        self.work += work
        self.stale_work = 0 if gained else self.stale_work + work
        return gained

    def cool(self, ledger: Ledger, share: float, run: Run) -> None:
        """Anneal within this region's `share` of the budget. The first time, race the walker."""
        if self._cooling_steps:
            work_before = self.work
            gained = self._anneal(ledger, share * self._annealing_share, self._cooling_steps, run)
            spent = self.work - work_before
            self._next_cooling = self.work + spent * (POLISHING_SHARE if gained else 1)
            # A cooling that the budget cut short would only be followed by a shorter one.
            if spent < self._cooling_steps:
                self._next_cooling = math.inf
            self._cooling_steps *= 2
            return
        if P("force",0):
            self._cooling_steps = 1e12
            if P("force",0)<0: self._next_cooling = math.inf
            return
        steps = RACE_STEPS_PER_ENTRY * self.instance.n_entries
        before = run.budget.work
        run_together(self.walks(ledger, 1, run), run.budget, share * RACE_SHARE, steps)
        self.bank_walks(ledger, run.budget.work - before, run)
        walked = ledger.costs[self.piece.components].sum()
        self._anneal(ledger, share * RACE_SHARE * 2, steps * 2, run)
        if P("V",0): print("race", walked, self._annealed_cost, _spread(self.instance), self.instance.n_entries/self.instance.n_targets, self.work)
        if P('X',0): import os; os._exit(0)
        if self._annealed_cost >= walked + P("bias",0):
            self._next_cooling = math.inf
            return
        is_clear = self._annealed_cost < (1 - CLEAR_WIN) * walked
        self._annealing_share = ANNEALING_SHARE if is_clear else ANNEALING_SHARE_IF_CLOSE
        if run.is_endless:
            self._cooling_steps = 4 * steps
        else:
            factor = HASTY_COOLING_STEPS_PER_SQUARE if run.may_settle else COOLING_STEPS_PER_SQUARE
            self._cooling_steps = factor * self.instance.n_candidates**2

    def _anneal(self, ledger: Ledger, share: float, steps: float, run: Run) -> bool:
        cover, before = ledger.cover_of(self.piece), run.budget.work
        with run.budget.strict() as budget:
            seeds = [run.next_seed() for _ in range(run.threads)]
            cooling = Cooling(self.instance, cover, seeds, budget)
        brief = not self._cooling_steps
        cycling = cooling.suits_cycling and not brief
        with run.budget.part(share, steps) as whole:
            with whole.part(1 - CYCLING_SHARE * cycling) as budget:
                ends = cooling.run(budget, brief)
            with run.budget.strict() as budget:
                covers = [minimal_cover(self.instance, end, budget).chosen for end in ends]
            covers.sort(key=self.instance.cost)
            if P("V",0): print("annealed", self.instance.cost(covers[0]))
            if cycling:
                cooling.cycle(covers[0], seeds, whole)
        self._annealed_cost = self.instance.cost(covers[0])
        if P("V",0): print("cycled", self._annealed_cost)
        return self._bank(ledger, cover, covers, run.budget.work - before, run)
