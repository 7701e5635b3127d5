"""The search beside the walker's: the digger, the flipper, and a core where candidates abound."""

import numpy as np

from hedom_cy._core.budget import Budget
from hedom_cy._core.instance import Instance
from hedom_cy._core.run import Run
from hedom_cy._core.types import Flags, Ids, Mask, ids_in
from hedom_cy._exact.core import choose_core
from hedom_cy._exact.sifting import Sifting
from hedom_cy._search.digger import Digger
from hedom_cy._search.flipper import Flipper, pair_up
from hedom_cy._search.walker import Walker

PRICING_PASSES = 160
# Each core has a random number of candidates for each target, and slightly different prices.
CORE_SIZES = 2, 3, 4, 5
PRICE_NOISE = 0.03
# Where thousands tie on price, their amounts tell them apart: one joins at so many times its own.
CHANCE_PER_AMOUNT = 30
# A core is replaced after so many steps without a gain, and more each time.
CORE_STEPS_PER_ENTRY = 2000
CORE_PATIENCE_GROWTH = 1.2
# The digger looks at every member in each step.
MOST_DUG_MEMBERS = 1200
# The flipper suits a cover of which disjoint pairs account for this share.
PAIRED_SHARE = 0.9


def suits_digging(instance: Instance, cover: Flags) -> bool:
    return instance.costs is None and bool(np.count_nonzero(cover) <= MOST_DUG_MEMBERS)


def mates_for_flipping(instance: Instance, cover: Flags, budget: Budget) -> Ids | None:
    if instance.costs is not None:
        return None
    mates = pair_up(instance, budget)
    n_pairs = np.count_nonzero(mates >= 0) / 2
    return mates if n_pairs >= PAIRED_SHARE * np.count_nonzero(cover) else None


def sifted(instance: Instance, cover: Flags, budget: Budget) -> Sifting:
    sifting = Sifting(instance, instance.mean_cost(cover), budget)
    sifting.improve(PRICING_PASSES, budget)
    return sifting


def _draw_core(sifting: Sifting, seed: int, budget: Budget) -> Mask:
    random = np.random.default_rng(seed)
    prices = sifting.prices * (1 + PRICE_NOISE * random.standard_normal(len(sifting.prices)))
    cheap = choose_core(sifting.instance, prices, random.choice(CORE_SIZES), budget)
    return (cheap > 0) | (random.random(len(cheap)) < CHANCE_PER_AMOUNT * sifting.amounts)


class Prospector:
    """With no `sifting`, its core is the whole instance, and lasts. With `mates`, it flips."""

    def __init__(self, instance: Instance, sifting: Sifting | None, mates: Ids | None) -> None:
        self._instance, self._sifting, self._mates = instance, sifting, mates
        self._core, self._ids = instance, np.arange(instance.n_candidates, dtype=np.int32)
        self._engine: Digger | Flipper | Walker | None = None
        self._patience, self._stale_work = float(CORE_STEPS_PER_ENTRY), 0
        self.best: Flags = np.ones(instance.n_candidates, np.uint8)

    def _can_go_on(self, cover: Flags) -> bool:
        """Hands the engine a better cover, if that lies within its core."""
        core, engine = self._core, self._engine
        if engine is None or (self._sifting and self._stale_work > self._patience * core.n_entries):
            return False
        if core.cost(engine.best) <= self._instance.cost(cover):
            return True
        if fits := bool(cover[self._ids].sum() == cover.sum()):
            engine.adopt(cover[self._ids])
        return fits

    def prepare(self, cover: Flags, run: Run, budget: Budget) -> None:
        self.best[:] = cover
        if self._can_go_on(cover):
            return
        if self._sifting is not None:
            self._ids = ids_in((cover > 0) | _draw_core(self._sifting, run.next_seed(), budget))
            targets = np.arange(self._instance.n_targets, dtype=np.int32)
            self._core = self._instance.restrict(self._ids, targets, budget)
            self._patience, self._stale_work = CORE_PATIENCE_GROWTH * self._patience, 0
        if self._mates is not None:
            self._engine = Flipper(self._core, self._mates, cover, run.next_seed(), budget)
        else:
            kind = Digger if suits_digging(self._core, cover) else Walker
            self._engine = kind(self._core, cover[self._ids], run.next_seed(), budget)

    def walk(self, budget: Budget) -> None:
        assert self._engine is not None
        before = self._core.cost(self._engine.best)
        self._engine.run(budget)
        self._stale_work += budget.work
        if self._core.cost(self._engine.best) < before:
            self.best[:], self._stale_work = 0, 0
            self.best[self._ids] = self._engine.best
