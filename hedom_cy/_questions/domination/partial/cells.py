"""A bound that dualises the budget or the share, and solves what is left cell by cell.

What is left is a plain cover, in which each target has a candidate of its own that costs its value.
"""

import numpy as np

from hedom_cy._core.instance import Instance
from hedom_cy._core.rows import transpose
from hedom_cy._core.run import Run
from hedom_cy._core.sums import DRIFT
from hedom_cy._core.types import Flags, Reals, Rows
from hedom_cy._cover.bounds.cell_bound import split_bound
from hedom_cy._questions.domination.partial.compiled import CoverageRelaxation

# Cells have so many candidates at first, or down to so many if there is no time, and then double.
FIRST_PARTIAL_CELL, SMALLEST_CELL = 300, 50
# They take about so many steps for each entry and each candidate of a cell, and at most this share.
STEPS_PER_CELL_ENTRY, CELL_SHARE = 3, 0.95


class PartialCells:
    """`limits` are the most cost, and the most missed value or -1."""

    def __init__(self, instance: Instance, values: Reals, limits: tuple[float, float]) -> None:
        self._instance, self._values, self._limits, self._size = instance, values, limits, 0

    def bound(self, relaxation: CoverageRelaxation, best: Flags, run: Run) -> float | None:
        """Bound the score with larger cells than the last time, or return None if it cannot."""
        instance, rate, (most_cost, most_missed) = self._instance, relaxation.rate, self._limits
        (start, items), n, m = instance.covers, instance.n_candidates, instance.n_targets
        with np.errstate(over="ignore"):
            costs = rate * (np.ones(n) if instance.costs is None else instance.costs)
        costs = np.append(costs, self._values)
        affordable = run.steps_left() / (STEPS_PER_CELL_ENTRY * instance.n_entries)
        size = int(min(affordable, max(FIRST_PARTIAL_CELL, 2 * self._size)))
        is_larger = size >= max(SMALLEST_CELL, 1.5 * self._size) and self._size < n + m
        if not (is_larger and DRIFT * costs.max() < costs.min()):
            return None
        self._size, own = size, np.arange(m, dtype=np.int32)
        covers = Rows(np.append(start, start[-1] + 1 + own), np.append(items, own))
        with run.budget.part(CELL_SHARE) as budget:
            cover = np.append(best, instance.covered(best, budget) == 0)
            plain = Instance(covers, transpose(covers, m, budget), costs)
            least = split_bound(plain, relaxation.duals, size, cover, run, budget)
        if most_missed < 0:
            return least - rate * most_cost * (1 + DRIFT)
        return (least - most_missed * (1 + DRIFT)) / rate * (1 - DRIFT)
