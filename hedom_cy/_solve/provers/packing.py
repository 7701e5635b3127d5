"""Proving a vertex cover whose clique bound is a step or two away, by a search that aims at it."""

import numpy as np

from hedom_cy._core.budget import Budget
from hedom_cy._core.rows import closed_neighbourhoods
from hedom_cy._core.run import Run
from hedom_cy._search.packer import Packer
from hedom_cy._solve.ledger import Bundle, Ledger
from hedom_cy._solve.provers.proof import Job, Outlook, Proof
from hedom_cy._solve.provers.relaxing import Relaxing

# With a wider gap the bound is seldom the minimum, and the walker is the better search.
WIDEST_PACKED_GAP = 4
# It mostly succeeds within a tenth of this.
HOPEFUL_STEPS = 200_000_000


class Packing(Proof):
    def __init__(self, ledger: Ledger, run: Run, component: int, relaxing: Relaxing) -> None:
        super().__init__(ledger, run)
        self._component, self._relaxing = component, relaxing
        self._bundle: Bundle | None = None
        self._packers: list[Packer] = []

    @property
    def is_over(self) -> bool:
        is_stuck = any(packer.is_finished for packer in self._packers)
        return is_stuck or self._ledger.is_closed(self._component)

    def forecast(self) -> tuple[Outlook, float]:
        gap = self._ledger.costs[self._component] - self._ledger.bounds[self._component]
        if gap > WIDEST_PACKED_GAP or not self._relaxing.is_over:
            return Outlook.DORMANT, 0
        return Outlook.LIKELY if self.work < HOPEFUL_STEPS else Outlook.POSSIBLE, self.work

    def jobs(self, count: int, budget: Budget) -> list[Job]:
        if self._bundle is None:
            self._bundle = bundle = Bundle(self._ledger, np.array([self._component]), budget)
            pairs = bundle.instance.coverers.items
            neighbours = closed_neighbourhoods(len(bundle.candidates), pairs, True, budget)
            cliques = self._relaxing.priced_rows(self._component, budget)
            cover = self._ledger.cover_of(bundle)
            seeds = (self._run.next_seed() for _ in range(self._run.threads))
            self._packers = [Packer(neighbours, cliques, cover, seed) for seed in seeds]
        return [packer.run for packer in self._packers[:count]]

    def bank(self) -> None:
        assert self._bundle is not None
        for packer in self._packers:
            self._ledger.offer(self._bundle, packer.best)
