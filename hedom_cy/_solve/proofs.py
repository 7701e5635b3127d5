"""Decides which proof to try next: elimination, the Lagrangian bound, or branch and bound."""

import math
from collections.abc import Iterator

import numpy as np

from hedom_cy._core.budget import Budget
from hedom_cy._core.types import Reals
from hedom_cy._exact import branching
from hedom_cy._exact.lagrangian import Relaxation
from hedom_cy._solve.easy_proofs import FIRST_TREE_STEPS, MANY_CELLS, eliminate, grow_tree
from hedom_cy._solve.ledger import Bundle, Ledger

# The relaxation is looked at after so many steps, and after half as many again each time.
FIRST_RELAXATION_STEPS = 30
MOST_RELAXATION_STEPS = 5000
# It is left once such a batch closes less than this share of the remaining gap.
WORTHWHILE_CLOSING = 0.02
# When more than this share is unproven, leaving out the rest is not worth a copy.
WHOLE_KERNEL_SHARE = 0.8
# A tree that is not finished starts again with four times the steps, which wastes a third at most.
TREE_GROWTH = 4


class Prover:
    """Works in short turns, so that the search can run between them."""

    def __init__(self, ledger: Ledger) -> None:
        self._ledger = ledger
        self._budget = Budget()
        self._turns = self._all_turns()
        self.is_finished = False
        self.is_branching = False
        self.relaxed: tuple[Bundle, Reals] | None = None  # the amounts of the latest relaxation

    def take_turn(self, budget: Budget) -> None:
        self._budget = budget
        self.is_finished = not next(self._turns, False)

    def _all_turns(self) -> Iterator[bool]:
        relaxing = self._relax()
        # Some bound comes first, in case there is time for nothing else.
        yield next(relaxing, True)
        eliminate(self._ledger, MANY_CELLS, self._budget)
        yield True
        yield from relaxing
        self.is_branching = True
        yield from self._branch()

    def _relax(self) -> Iterator[bool]:
        ledger = self._ledger
        components = np.sort(ledger.unproven())
        if ledger.sizes[components].sum() > WHOLE_KERNEL_SHARE * ledger.kernel.n_candidates:
            components = np.arange(len(ledger.sizes))
        bundle = Bundle(ledger, components, self._budget)
        cover = ledger.cover_of(bundle)
        typical_cost = bundle.instance.cost(cover) / max(1, int(cover.sum()))
        relaxation = Relaxation(bundle.instance, typical_cost, self._budget)
        n_steps, reached = 0, 0.0
        while True:
            relaxation.improve(n_steps, self._budget)
            bounds = relaxation.bounds(bundle.candidate_starts, bundle.target_starts, self._budget)
            ledger.raise_bounds(bundle, bounds)
            self.relaxed = (bundle, relaxation.amounts) if n_steps else None
            total = float(bounds.sum())
            gap = ledger.costs[bundle.components].sum() - total
            stalled = not abs(total - reached) > WORTHWHILE_CLOSING * gap
            if (stalled and n_steps > FIRST_RELAXATION_STEPS) or n_steps > MOST_RELAXATION_STEPS:
                return
            n_steps, reached = max(FIRST_RELAXATION_STEPS, math.ceil(1.5 * n_steps)), total
            yield True

    def _branch(self) -> Iterator[bool]:
        ledger, steps = self._ledger, FIRST_TREE_STEPS
        fits = (ledger.sizes <= branching.MOST_CANDIDATES) & (
            np.diff(ledger.target_starts) <= branching.MOST_TARGETS
        )
        while len(components := ledger.unproven()[fits[ledger.unproven()]]):
            for component in components:
                grow_tree(ledger, component, steps, self._budget)
                yield True
            steps *= TREE_GROWTH
