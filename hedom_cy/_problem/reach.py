"""Who can dominate whom: asked of one set of vertices, or written out as a covering instance."""

import math
from abc import ABC, abstractmethod
from functools import cached_property

import numpy as np

from hedom_cy._core.budget import Budget, OutOfBudget
from hedom_cy._core.instance import Instance
from hedom_cy._core.rows import transpose
from hedom_cy._core.types import Flags, Ids, Mask, Reals, Rows, ids_in
from hedom_cy._io.content import Content
from hedom_cy._limits import TRIVIAL_BYTES, memory_at_hand
from hedom_cy._problem.hops import balls, dominated_within
from hedom_cy._problem.lengths import LENGTH_UNITS, WHOLE_LIMIT, checked_lengths, whole_lengths
from hedom_cy._problem.paths import Paths, arcs_by_tail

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


class Reach(ABC):
    n_targets: int
    thinning_seconds = 0.0  # what the last incomplete instance took
    _first_target = 0  # among the vertices of `_paths`

    @abstractmethod
    def _paths(self) -> Paths: ...

    def dominated(self, chosen: Mask, budget: Budget) -> Mask:
        return self.counts(chosen, 1, budget) > 0

    @abstractmethod
    def reaches_all(self) -> bool:
        """Whether it is plain, without a search, that all vertices together dominate."""

    @abstractmethod
    def instance(
        self, candidates: Mask, targets: Mask, weights: Reals | None, budget: Budget, most: int = 1
    ) -> tuple[Instance, bool]:
        """The instance, and whether it is complete.

        If the budget or the memory does not allow that, each target keeps only some of its
        candidates: `most` of them, if it has so many. A cover is still a valid answer then, but a
        bound says nothing.
        """

    def _sources(self, chosen: Mask) -> Flags:
        sources = np.zeros(self._first_target + self.n_targets, np.uint8)
        sources[: len(chosen)] = chosen
        return sources

    def counts(self, chosen: Mask, most: int, budget: Budget) -> Ids:
        return self._paths().counts(self._sources(chosen), most, budget)[self._first_target :]

    def nearest(self, chosen: Mask, budget: Budget) -> tuple[Ids, Reals]:
        """Each target's nearest chosen dominator, or -1, and how far away that is."""
        (start, sources), distances = self._paths().nearest(self._sources(chosen), 1, budget)
        firsts = np.where(np.diff(start), np.append(sources, -1)[start[:-1]], -1).astype(np.int32)
        return firsts[self._first_target :], distances[self._first_target :].astype(float)

    def nearest_few(self, chosen: Mask, most: int, budget: Budget) -> Instance:
        """On all vertices and targets. Each target has its `most` nearest chosen dominators."""
        start, sources = self._paths().nearest(self._sources(chosen), most, budget)[0]
        start = start[self._first_target :]
        covers = transpose(Rows(start - start[0], sources[start[0] :]), len(chosen), budget)
        return Instance(covers, transpose(covers, self.n_targets, budget))


class SetReach(Reach):
    """An element hits the sets that hold it."""

    def __init__(self, sets: Rows, n_elements: int, budget: Budget) -> None:
        self._whole = Instance(transpose(sets, n_elements, budget), sets)
        self.n_targets, self._first_target = self._whole.n_targets, n_elements

    def _paths(self) -> Paths:
        start, items = self._whole.covers
        arcs = Rows(np.pad(start, (0, self.n_targets), "edge"), items + self._first_target)
        return Paths(arcs, None, 1, False)

    def dominated(self, chosen: Mask, budget: Budget) -> Mask:
        return self._whole.covered(chosen.view(np.uint8), budget).view(bool)

    def reaches_all(self) -> bool:
        return bool(np.diff(self._whole.coverers.start).all())

    def instance(
        self, candidates: Mask, targets: Mask, weights: Reals | None, budget: Budget, most: int = 1
    ) -> tuple[Instance, bool]:
        return _restricted(self._whole, candidates, targets, Budget(watch=budget.watch)), True


class _GraphReach(Reach):
    _arcs: Rows
    _mirrored: bool
    _total: bool

    @abstractmethod
    def _balls(
        self, forward: bool, centres: Ids, kept: Mask, limits: tuple[float, float], budget: Budget
    ) -> Rows:
        """`limits`: the most entries, and the steps within which it is not abandoned."""

    def _thin_balls(self, centres: Ids, kept: Mask, most: int, budget: Budget) -> Rows:
        return self._paths().balls(centres, _new_ids(kept), most + 1, math.inf, math.inf, budget)

    def reaches_all(self) -> bool:
        return not self._total

    def instance(
        self, candidates: Mask, targets: Mask, weights: Reals | None, budget: Budget, most: int = 1
    ) -> tuple[Instance, bool]:
        try:
            with budget.strict() as strict:
                return self._complete(candidates, targets, strict), True
        except (OutOfBudget, MemoryError):
            pass
        unlimited = Budget(watch=budget.watch)
        thinned = self._thinned(candidates, targets, weights, most, unlimited)
        self.thinning_seconds = unlimited.seconds_used()
        return thinned, False

    def _complete(self, candidates: Mask, targets: Mask, budget: Budget) -> Instance:
        forward = bool(np.count_nonzero(candidates) <= np.count_nonzero(targets))
        near, far = (candidates, targets) if forward else (targets, candidates)
        centres = ids_in(near)
        free_steps = FREE_STEPS + FREE_STEPS_PER_ARC * len(self._arcs.items)
        most_entries = max(TRIVIAL_BYTES, memory_at_hand()) / BYTES_PER_ENTRY
        if len(centres) > SAMPLING_STRIDE**2:
            share = 2 / SAMPLING_STRIDE  # with room for an unlucky sample
            some = centres[SAMPLING_STRIDE // 2 :: SAMPLING_STRIDE].copy()
            with budget.part(share) as part, part.strict() as strict:
                self._balls(forward, some, far, (share * most_entries, share * free_steps), strict)
        rows = self._balls(forward, centres, far, (most_entries, free_steps), budget)
        if len(rows.items) <= free_steps:
            budget = Budget(watch=budget.watch)
        back = transpose(rows, int(np.count_nonzero(far)), budget)
        del rows
        if self._mirrored and np.array_equal(candidates, targets):
            return Instance(back, back)
        rows = transpose(back, len(centres), budget)  # sorted, this time
        return Instance(rows, back) if forward else Instance(back, rows)

    def _thinned(
        self, candidates: Mask, targets: Mask, weights: Reals | None, most: int, budget: Budget
    ) -> Instance:
        """The most promising candidates search first, and so keep the most."""
        centres = ids_in(candidates)
        promise = np.diff(self._arcs.start)[centres] + np.random.default_rng(0).random(len(centres))
        merit = np.log(promise)
        if weights is not None:
            merit -= np.log(np.maximum(weights[centres], np.finfo(float).tiny))
        order = np.argsort(-merit).astype(np.int32)
        rows = self._thin_balls(centres[order], targets, most, budget)
        n_targets = int(np.count_nonzero(targets))
        ranked = transpose(rows, n_targets, budget)
        covers = transpose(Rows(ranked.start, order[ranked.items]), len(centres), budget)
        return Instance(covers, transpose(covers, n_targets, budget))


class HopReach(_GraphReach):
    """A vertex dominates those within `radius` arcs."""

    def __init__(self, arcs: Rows, mirrored: bool, radius: int, total: bool) -> None:
        self.n_targets = len(arcs.start) - 1
        self._arcs, self._mirrored, self._total = arcs, mirrored, total
        self._radius = min(radius, max(1, self.n_targets))

    @cached_property
    def _reversed_arcs(self) -> Rows:
        return self._arcs if self._mirrored else transpose(self._arcs, self.n_targets, Budget())

    def _paths(self) -> Paths:
        return Paths(self._arcs, None, self._radius, self._total)

    def _balls(
        self, forward: bool, centres: Ids, kept: Mask, limits: tuple[float, float], budget: Budget
    ) -> Rows:
        arcs = self._arcs if forward else self._reversed_arcs
        return balls(
            arcs, centres, _new_ids(kept), self._radius, not self._total, False, *limits, budget
        )

    def _thin_balls(self, centres: Ids, kept: Mask, most: int, budget: Budget) -> Rows:
        if most > 1:
            return super()._thin_balls(centres, kept, most, budget)
        options = self._radius, not self._total, True, math.inf, math.inf
        return balls(self._arcs, centres, _new_ids(kept), *options, budget)

    def dominated(self, chosen: Mask, budget: Budget) -> Mask:
        flags = chosen.view(np.uint8)
        return dominated_within(self._arcs, flags, self._radius, self._total, budget).view(bool)

    def instance(
        self, candidates: Mask, targets: Mask, weights: Reals | None, budget: Budget, most: int = 1
    ) -> tuple[Instance, bool]:
        if self._radius != 1 or self._total:
            return super().instance(candidates, targets, weights, budget, most)
        whole = Instance(self._arcs, self._reversed_arcs)
        return _restricted(whole, candidates, targets, Budget(watch=budget.watch)), True


class LengthReach(_GraphReach):
    """A vertex dominates those within `distance` along the edges."""

    def __init__(
        self, content: Content, name: str | None, distance: float, mirrored: bool, total: bool
    ) -> None:
        self.n_targets, self._mirrored, self._total = len(content.labels), mirrored, total
        self._distance = distance
        given = checked_lengths(content, name)
        if math.isinf(distance):
            with np.errstate(over="ignore"):
                self._distance = float(given[np.isfinite(given)].sum())
        lengths = whole_lengths(given, self._distance)
        ends, lengths = (
            content.ends.reshape(-1, 2)[lengths <= WHOLE_LIMIT],
            lengths[lengths <= WHOLE_LIMIT],
        )
        if mirrored:
            ends, lengths = np.concatenate([ends, ends[:, ::-1]]), np.tile(lengths, 2)
        tails, heads = ends.T.copy()
        self._arcs, self._lengths = arcs_by_tail(self.n_targets, tails, heads, lengths, Budget())
        self._reversed = self._arcs, self._lengths
        if not mirrored:
            self._reversed = arcs_by_tail(self.n_targets, heads, tails, lengths, Budget())

    def _paths(self) -> Paths:
        return Paths(self._arcs, self._lengths, WHOLE_LIMIT, self._total)

    def _balls(
        self, forward: bool, centres: Ids, kept: Mask, limits: tuple[float, float], budget: Budget
    ) -> Rows:
        paths = self._paths() if forward else Paths(*self._reversed, WHOLE_LIMIT, self._total)
        return paths.balls(centres, _new_ids(kept), 0, *limits, budget)

    def nearest(self, chosen: Mask, budget: Budget) -> tuple[Ids, Reals]:
        firsts, units = super().nearest(chosen, budget)
        return firsts, units / LENGTH_UNITS * self._distance
