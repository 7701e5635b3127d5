"""Who can dominate whom: asked of one set of vertices, or written out as a covering instance."""

import math
from functools import cached_property

import numpy as np

from hedom_cy._core.budget import Budget, OutOfBudget
from hedom_cy._core.instance import Instance
from hedom_cy._core.rows import transpose
from hedom_cy._core.types import Ids, Mask, Reals, Rows, ids_in
from hedom_cy._limits import TRIVIAL_BYTES, memory_at_hand
from hedom_cy._problem.hops import balls, dominated_within

# The rows in both directions, and the kernel's copies of them.
BYTES_PER_ENTRY = 24
# Balls that take no longer than a first answer are written out, however small the budget.
FREE_STEPS = 10_000_000
FREE_STEPS_PER_ARC = 8
# One ball in so many is tried first, so that little is lost where they cannot all be afforded.
SAMPLING_STRIDE = 64


def _restricted(whole: Instance, candidates: Mask, targets: Mask, budget: Budget) -> Instance:
    if candidates.all() and targets.all():
        return whole
    return whole.restrict(ids_in(candidates), ids_in(targets), budget)


def _new_ids(kept: Mask) -> Ids:
    return np.where(kept, np.cumsum(kept, dtype=np.int32) - 1, -1).astype(np.int32, copy=False)


class SetReach:
    """An element hits the sets that hold it."""

    def __init__(self, sets: Rows, n_elements: int, budget: Budget) -> None:
        self._whole = Instance(transpose(sets, n_elements, budget), sets)
        self.n_targets = self._whole.n_targets

    def dominated(self, chosen: Mask, budget: Budget) -> Mask:
        return self._whole.covered(chosen.view(np.uint8), budget).view(bool)

    def reaches_all(self) -> bool:
        return bool(np.diff(self._whole.coverers.start).all())

    def instance(
        self, candidates: Mask, targets: Mask, weights: Reals | None, budget: Budget
    ) -> tuple[Instance, bool]:
        return _restricted(self._whole, candidates, targets, Budget(watch=budget.watch)), True


class HopReach:
    """A vertex dominates those within `radius` arcs."""

    def __init__(self, arcs: Rows, mirrored: bool, radius: int, total: bool) -> None:
        self.n_targets = len(arcs.start) - 1
        self._arcs, self._mirrored, self._total = arcs, mirrored, total
        self._radius = min(radius, max(1, self.n_targets))

    @cached_property
    def _reversed_arcs(self) -> Rows:
        return self._arcs if self._mirrored else transpose(self._arcs, self.n_targets, Budget())

    def dominated(self, chosen: Mask, budget: Budget) -> Mask:
        flags = chosen.view(np.uint8)
        return dominated_within(self._arcs, flags, self._radius, self._total, budget).view(bool)

    def reaches_all(self) -> bool:
        """Whether it is plain, without a search, that all vertices together dominate."""
        return not self._total

    def instance(
        self, candidates: Mask, targets: Mask, weights: Reals | None, budget: Budget
    ) -> tuple[Instance, bool]:
        """The instance, and whether it is complete.

        If the budget or the memory does not allow that, candidates cover only some of what they
        reach. A cover is still a valid answer then, but a bound says nothing.
        """
        unlimited = Budget(watch=budget.watch)
        if self._radius == 1 and not self._total:
            whole = Instance(self._arcs, self._reversed_arcs)
            return _restricted(whole, candidates, targets, unlimited), True
        try:
            with budget.strict() as strict:
                return self._complete(candidates, targets, strict), True
        except (OutOfBudget, MemoryError):
            pass
        return self._thinned(candidates, targets, weights, unlimited), False

    def _complete(self, candidates: Mask, targets: Mask, budget: Budget) -> Instance:
        forward = np.count_nonzero(candidates) <= np.count_nonzero(targets)
        near, far = (candidates, targets) if forward else (targets, candidates)
        arcs, centres = self._arcs if forward else self._reversed_arcs, ids_in(near)
        free_steps = FREE_STEPS + FREE_STEPS_PER_ARC * len(arcs.items)
        most_entries = max(TRIVIAL_BYTES, memory_at_hand()) / BYTES_PER_ENTRY

        def search(some: Ids, share: float, part: Budget) -> Rows:
            limits = share * most_entries, share * free_steps
            return balls(
                arcs, some, _new_ids(far), self._radius, not self._total, False, *limits, part
            )

        if len(centres) > SAMPLING_STRIDE**2:
            share = 2 / SAMPLING_STRIDE  # with room for an unlucky sample
            with budget.part(share) as part, part.strict() as strict:
                search(centres[SAMPLING_STRIDE // 2 :: SAMPLING_STRIDE].copy(), share, strict)
        rows = search(centres, 1, budget)
        if len(rows.items) <= free_steps:
            budget = Budget(watch=budget.watch)
        back = transpose(rows, int(np.count_nonzero(far)), budget)
        del rows
        if self._mirrored and np.array_equal(candidates, targets):
            return Instance(back, back)
        rows = transpose(back, len(centres), budget)  # sorted, this time
        return Instance(rows, back) if forward else Instance(back, rows)

    def _thinned(
        self, candidates: Mask, targets: Mask, weights: Reals | None, budget: Budget
    ) -> Instance:
        """The most promising candidates search first, and so keep the most."""
        centres = ids_in(candidates)
        promise = np.diff(self._arcs.start)[centres] + np.random.default_rng(0).random(len(centres))
        merit = np.log(promise)
        if weights is not None:
            merit -= np.log(np.maximum(weights[centres], np.finfo(float).tiny))
        order = np.argsort(-merit).astype(np.int32)
        options = self._radius, not self._total, True, math.inf, math.inf
        rows = balls(self._arcs, centres[order], _new_ids(targets), *options, budget)
        n_targets = int(np.count_nonzero(targets))
        ranked = transpose(rows, n_targets, budget)
        covers = transpose(Rows(ranked.start, order[ranked.items]), len(centres), budget)
        return Instance(covers, transpose(covers, n_targets, budget))
