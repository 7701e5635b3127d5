"""Proving a vertex cover whose clique bound is a step or two away, by a search that aims at it."""

import numpy as np

from hedom_cy._core.budget import Budget
from hedom_cy._core.rows import closed_neighbourhoods
from hedom_cy._core.run import Run
from hedom_cy._cover.bounds.lagrangian_bound import LagrangianBound
from hedom_cy._cover.ledger import Bundle, Ledger
from hedom_cy._cover.proof import Job, Outlook, Proof
from hedom_cy._cover.search.compiled import CliquePacking

# With a wider gap the bound is seldom the minimum, and the swap search does better.
WIDEST_PACKED_GAP = 4
# It mostly succeeds within a tenth of this.
HOPEFUL_STEPS = 200_000_000


class PackingProof(Proof):
    def __init__(self, ledger: Ledger, run: Run, component: int, bound: LagrangianBound) -> None:
        super().__init__(ledger, run)
        self._component, self._bound = component, bound
        self._bundle: Bundle | None = None
        self._searches: list[CliquePacking] = []

    @property
    def is_over(self) -> bool:
        is_stuck = any(search.is_finished for search in self._searches)
        return is_stuck or self._ledger.is_closed(self._component)

    def forecast(self) -> tuple[Outlook, float]:
        gap = self._ledger.costs[self._component] - self._ledger.bounds[self._component]
        if gap > WIDEST_PACKED_GAP or not self._bound.is_over:
            return Outlook.DORMANT, 0
        return Outlook.LIKELY if self.work < HOPEFUL_STEPS else Outlook.POSSIBLE, self.work

    def jobs(self, count: int, budget: Budget) -> list[Job]:
        if self._bundle is None:
            self._bundle = bundle = Bundle(self._ledger, np.array([self._component]), budget)
            pairs = bundle.instance.coverers.items
            neighbours = closed_neighbourhoods(len(bundle.candidates), pairs, True, budget)
            cliques = self._bound.priced_rows(self._component, budget)
            cover = self._ledger.cover_of(bundle)
            seeds = (self._run.next_seed() for _ in range(self._run.threads))
            self._searches = [CliquePacking(neighbours, cliques, cover, seed) for seed in seeds]
        return [search.run for search in self._searches[:count]]

    def bank(self) -> None:
        assert self._bundle is not None
        for search in self._searches:
            self._ledger.offer(self._bundle, search.best)
