"""The search beside the walker's: by the digger, and on a core where candidates abound."""

import numpy as np

from hedom_cy._core.budget import Budget
from hedom_cy._core.instance import Instance
from hedom_cy._core.run import Run
from hedom_cy._core.types import Flags, Reals, ids_in
from hedom_cy._exact.core import choose_core
from hedom_cy._exact.lagrangian import Relaxation
from hedom_cy._search.digger import Digger
from hedom_cy._search.walker import Walker

# With so many candidates for each target, most are in no good cover.
ABUNDANCE = 5
PRICING_PASSES = 150
# Each core has a random number of candidates for each target, and slightly different prices.
CORE_SIZES = 2, 3, 4, 5
PRICE_NOISE = 0.03
# A core is replaced after so many steps without a gain, and more each time.
CORE_STEPS_PER_ENTRY = 2000
CORE_PATIENCE_GROWTH = 1.2
# The digger looks at every member in each step.
MOST_DUG_MEMBERS = 1200


def has_abundance(instance: Instance) -> bool:
    return instance.n_candidates >= ABUNDANCE * instance.n_targets


def suits_digging(instance: Instance, cover: Flags) -> bool:
    return instance.costs is None and bool(np.count_nonzero(cover) <= MOST_DUG_MEMBERS)


def core_prices(instance: Instance, cover: Flags, budget: Budget) -> Reals:
    relaxation = Relaxation(instance, instance.cost(cover) / int(np.count_nonzero(cover)), budget)
    relaxation.improve(PRICING_PASSES, budget)
    return np.fmax(relaxation.prices, 0)


class Prospector:
    """With no `prices`, its core is the whole instance, and lasts."""

    def __init__(self, instance: Instance, prices: Reals | None) -> None:
        self._instance, self._prices = instance, prices
        self._core, self._ids = instance, np.arange(instance.n_candidates, dtype=np.int32)
        self._engine: Digger | Walker | None = None
        self._patience, self._stale_work = float(CORE_STEPS_PER_ENTRY), 0
        self.best: Flags = np.zeros(instance.n_candidates, np.uint8)

    def prepare(self, cover: Flags, run: Run, budget: Budget) -> None:
        is_spent = (
            self._prices is not None and self._stale_work > self._patience * self._core.n_entries
        )
        self.best[:] = cover
        if self._engine and not is_spent and cover[self._ids].sum() == cover.sum():
            if self._core.cost(cover[self._ids]) < self._core.cost(self._engine.best):
                self._engine.adopt(cover[self._ids])
            return
        if (
            self._engine
            and not is_spent
            and self._core.cost(self._engine.best) <= self._instance.cost(cover)
        ):
            return
        if self._prices is not None:
            random = np.random.default_rng(run.next_seed())
            prices = self._prices * (1 + PRICE_NOISE * random.standard_normal(len(self._prices)))
            self._ids = ids_in(
                cover | choose_core(self._instance, prices, random.choice(CORE_SIZES), budget) > 0
            )
            targets = np.arange(self._instance.n_targets, dtype=np.int32)
            self._core = self._instance.restrict(self._ids, targets, budget)
            self._patience, self._stale_work = CORE_PATIENCE_GROWTH * self._patience, 0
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
