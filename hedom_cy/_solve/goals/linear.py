"""The linear bound of one instance, a batch of passes at a time."""

import numpy as np

from hedom_cy._core.budget import Budget
from hedom_cy._core.types import Flags
from hedom_cy._exact.lagrangian import Relaxation
from hedom_cy._kernel.demands import DemandKernel
from hedom_cy._solve.provers.relaxing import FIRST_PASSES, LONGEST_BATCH, WORTHWHILE_CLOSING


class LinearBound:
    def __init__(self, kernel: DemandKernel, cover: Flags, budget: Budget) -> None:
        self._kernel, instance = kernel, kernel.instance
        typical_cost = instance.cost(cover) / max(1, int(np.count_nonzero(cover)))
        self._relaxation = Relaxation(instance, typical_cost, budget, kernel.needs.astype(float))
        self._batch = self._passes_left = FIRST_PASSES
        self._reached = 0.0
        self.is_rising = True

    def improve(self, cost: float, budget: Budget) -> float:
        """`cost` is that of the best cover."""
        self._passes_left -= self._relaxation.improve(self._passes_left, budget)
        starts = self._kernel.candidate_starts, self._kernel.target_starts
        bounds = self._relaxation.bounds(*starts, budget)
        if not self._passes_left:
            total = float(bounds.sum())
            is_fast = abs(total - self._reached) > WORTHWHILE_CLOSING * (cost - total)
            self.is_rising = is_fast and self._batch < LONGEST_BATCH
            self._batch = self._passes_left = self._batch * 3 // 2
            self._reached = total
        return float((np.ceil(bounds) if self._kernel.instance.whole_costs else bounds).sum())
