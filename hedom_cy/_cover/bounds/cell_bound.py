"""Lagrangian relaxation that keeps most rows, for a component whose treewidth is too large.

The component is cut into cells, and only the rows that cross between cells are dualised. Each cell
is then solved exactly, under the reduced costs, by dynamic programming. With the dual values of the
linear relaxation as multipliers, this is at least the linear bound, and on a mesh it closes over
half of the gap.
"""

import math

import numpy as np

from hedom_cy._core.budget import Budget
from hedom_cy._core.instance import Instance
from hedom_cy._core.run import Run
from hedom_cy._core.types import Flags, Reals, ids_in
from hedom_cy._cover.bounds.compiled import Relaxation, crossing_targets
from hedom_cy._cover.bounds.lagrangian_bound import LagrangianBound
from hedom_cy._cover.elimination.thin import solve_in_pieces
from hedom_cy._cover.incumbents import Incumbents, Subproblem
from hedom_cy._cover.proof import Job, Outlook, Proof

# Candidates in a cell. Cells double for as long as the bound rises.
FIRST_CELL = 100
# Where the bound has the larger share of the work, they start so many times as large.
WEIGHTED_CELLS = 4
WIDEST_CELL = 44
CELL_STEPS = 20_000_000
SPLIT_STEPS_PER_ENTRY = 400
# With more of the targets between cells, as in an expander, the cells add nothing to the duals.
MOST_CROSSING = 0.6
# A cell that is not solved is bounded by so many passes of the relaxation.
FALLBACK_PASSES = 200
# Duals are multiples of this share of a cost, or so, which keeps sums of whole costs exact.
DUAL_QUANTUM = 2.0**-10
# Any other sum errs by far less than this share.
SPLIT_ROUNDING = 1e-9


def split_bound(
    instance: Instance, duals: Reals, size: int, cover: Flags, run: Run, budget: Budget
) -> float:
    crossing = crossing_targets(instance, size, run.next_seed(), budget)
    if crossing.mean() > MOST_CROSSING:
        return 0.0
    costs = np.ones(instance.n_candidates) if instance.costs is None else instance.costs
    typical_cost = instance.mean_cost(cover)
    quantum = DUAL_QUANTUM * 2.0 ** math.floor(math.log2(typical_cost))
    duals = np.floor(np.fmax(duals, 0) / quantum) * quantum * crossing
    start, items = instance.covers
    owners = np.repeat(np.arange(len(costs)), np.diff(start))
    reduced = costs - np.bincount(owners, duals[items], len(costs))
    free = reduced <= 0
    candidates = ids_in(~free)
    targets = ids_in(crossing | instance.covered(free.view(np.uint8), budget) == 0)
    rest = instance.restrict(candidates, targets, budget)
    rest = Instance(rest.covers, rest.coverers, reduced[candidates])
    reduction, cells = solve_in_pieces(
        rest, cover[candidates], WIDEST_CELL, CELL_STEPS, run, budget
    )
    if len(unsolved := np.sort(cells.unproven())):
        subproblem = Subproblem(cells, unsolved, budget)
        relaxation = Relaxation(subproblem.instance, typical_cost, budget)
        relaxation.improve(FALLBACK_PASSES, budget)
        starts = subproblem.candidate_starts, subproblem.target_starts
        cells.raise_bounds(unsolved, relaxation.bounds(*starts, budget), "cells")
    gains = duals.sum() + reduction.offset + cells.lower_bound()
    return float(gains * (1 - SPLIT_ROUNDING) + reduced[free].sum() * (1 + SPLIT_ROUNDING))


class CellBound(Proof):
    def __init__(
        self, incumbents: Incumbents, run: Run, component: int, linear: LagrangianBound
    ) -> None:
        super().__init__(incumbents, run)
        self._component, self._linear = component, linear
        self._size = FIRST_CELL * (WEIGHTED_CELLS if self._lags else 1)
        self._steps = float(SPLIT_STEPS_PER_ENTRY * incumbents.n_entries(component))
        self._reached = 0.0

    @property
    def is_over(self) -> bool:
        is_small = self._incumbents.sizes[self._component] < 2 * self._size
        return is_small or self._linear.has_cliques or self._incumbents.is_closed(self._component)

    def forecast(self) -> tuple[Outlook, float]:
        """It cannot be done in turns, so it waits until it is no great delay."""
        is_due = self._is_due(self._steps) and self._linear.is_over
        return self._when_due if is_due else Outlook.DORMANT, self._steps

    def jobs(self, count: int, budget: Budget) -> list[Job]:
        incumbents, before = self._incumbents, budget.work
        subproblem = Subproblem(incumbents, np.array([self._component]), budget)
        duals, cover = self._linear.duals_of(self._component), incumbents.cover_of(subproblem)
        bound = split_bound(subproblem.instance, duals, self._size, cover, self._run, budget)
        incumbents.raise_bounds(subproblem.components, np.array([bound]), "cells")
        self._size = 2 * self._size if bound > self._reached else incumbents.sizes[self._component]
        self._steps, self._reached = 4.0 * (budget.work - before), bound
        return []
