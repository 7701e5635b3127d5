"""A walker that starts afresh again and again, to find basins that the best cover is far from."""

import numpy as np

from hedom_cy._core.budget import Budget
from hedom_cy._core.instance import Instance
from hedom_cy._core.run import Run
from hedom_cy._greedy.covers import minimal_cover
from hedom_cy._search.walker import Walker

# A start is given up after so many steps without a gain, and a little more each time.
PATIENCE_PER_ENTRY = 200
PATIENCE_GROWTH = 1.1
# A start is a greedy cover grown from this many random candidates for each member of the best one.
RANDOM_SHARE = 0.3


class Scout:
    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._walker: Walker | None = None
        self._patience = float(PATIENCE_PER_ENTRY * instance.n_entries)
        self._stale_work = 0

    def prepare(self, n_members: int, run: Run, budget: Budget) -> Walker:
        instance = self._instance
        if self._walker is None or self._stale_work > self._patience:
            draws = np.random.default_rng(run.next_seed()).random(instance.n_candidates)
            start = (draws * instance.n_candidates < 1 + RANDOM_SHARE * n_members).view(np.uint8)
            cover = minimal_cover(instance, start, budget).chosen
            self._walker = Walker(instance, cover, run.next_seed(), budget)
            self._stale_work = 0
            self._patience *= PATIENCE_GROWTH
        return self._walker

    def walk(self, budget: Budget) -> None:
        assert self._walker is not None
        before = self._instance.cost(self._walker.best)
        self._walker.run(budget)
        gained = self._instance.cost(self._walker.best) < before
        self._stale_work = 0 if gained else self._stale_work + budget.work
