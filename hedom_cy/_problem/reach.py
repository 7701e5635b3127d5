"""Who can dominate whom: asked of one set of vertices, or written out as a covering instance."""

import math
from abc import ABC, abstractmethod
from contextlib import suppress
from functools import cached_property, partial

import numpy as np

from hedom_cy._core.budget import Budget, OutOfBudget
from hedom_cy._core.crew import run_together
from hedom_cy._core.instance import Instance
from hedom_cy._core.rows import grouped, transpose
from hedom_cy._core.types import Ids, Mask, Reals, Rows, ids_in
from hedom_cy._errors import InputError
from hedom_cy._limits import TRIVIAL_BYTES, memory_at_hand
from hedom_cy._problem.compiled import Paths, count_up_to, dominated_within
from hedom_cy._problem.lengths import LENGTH_UNITS, WHOLE_LIMIT, whole_lengths

# The rows in both directions, and the kernel's copies of them.
BYTES_PER_ENTRY = 24
# Balls that take no longer than a first answer are written out, however small the budget.
FREE_STEPS = 10_000_000
FREE_STEPS_PER_ARC = 8
# One ball in so many is tried first, so that little is lost where they cannot all be afforded.
SAMPLING_STRIDE = 64
# One search can carry so many dominators to each vertex; its time grows with their square.
MOST_LABELS = 3
# Sorting the balls takes about twice as long as searching them.
SEARCHING_SHARE = 0.3
# The batch of balls that a budget cuts short is lost.
BATCH_GROWTH = 1.2
# Distances that differ by a smaller share than this are not told apart.
RESOLUTION = 1e-11


def _restricted(whole: Instance, candidates: Mask, targets: Mask, budget: Budget) -> Instance:
    if candidates.all() and targets.all():
        return whole
    return whole.restrict(ids_in(candidates), ids_in(targets), budget)


def _new_ids(kept: Mask) -> Ids:
    return np.where(kept, np.cumsum(kept, dtype=np.int32) - 1, -1).astype(np.int32, copy=False)


def most_entries_at_hand() -> float:
    return max(TRIVIAL_BYTES, memory_at_hand()) / BYTES_PER_ENTRY


def from_coverers(coverers: Rows, n_candidates: int, budget: Budget) -> Instance:
    """They need not be sorted."""
    covers = transpose(coverers, n_candidates, budget)
    return Instance(covers, transpose(covers, len(coverers.start) - 1, budget))


def joined(parts: list[Rows]) -> Rows:
    if len(parts) == 1:
        return parts[0]
    start = np.cumsum(np.concatenate([[0], *(np.diff(one.start) for one in parts)]))
    return Rows(start, np.concatenate([one.items for one in parts]))


def _by_id(balls: Rows, centres: Ids, targets: Mask, budget: Budget) -> Instance:
    """From the balls of centres in any order."""
    n_targets = int(np.count_nonzero(targets))
    start, places = transpose(balls, n_targets, budget)
    ranks = np.argsort(np.argsort(centres)).astype(np.int32)
    return from_coverers(Rows(start, ranks[places]), len(centres), budget)


class Reach(ABC):
    n_targets: int
    threads = 1  # for listing

    @property
    def rows(self) -> Instance | None:
        """On all vertices and targets, where that takes no search."""
        return None

    @abstractmethod
    def reaches_all(self) -> bool:
        """Whether it is plain, without a search, that all vertices together dominate."""

    @abstractmethod
    def nearest(self, chosen: Mask, budget: Budget, ranks: Ids | None = None) -> tuple[Ids, Reals]:
        """Each target's nearest chosen dominator, or -1, and how far away that is.

        With `ranks`, it is the first, second... nearest.
        """

    def within(self, limit: float) -> "Reach":
        """The same, with another radius or distance."""
        raise InputError("a hitting set has no distances")

    def has_whole_distances(self) -> bool:
        return False

    def just_below(self, distance: float) -> float:
        """A limit that this distance is not within, and any that is truly shorter is."""
        return distance * (1 - RESOLUTION)

    def listed(self, candidates: Mask, targets: Mask, budget: Budget) -> Instance | None:
        """None if the budget or the memory does not allow that."""
        assert self.rows is not None
        return _restricted(self.rows, candidates, targets, Budget(watch=budget.watch))

    def remnant(
        self, candidates: Mask, targets: Mask, needs: Ids, budget: Budget
    ) -> Instance | None:
        """What `listed` had found when it failed, and enough more for a cover; if it keeps that."""
        return None

    def dominated(self, chosen: Mask, budget: Budget) -> Mask:
        assert self.rows is not None
        return self.rows.covered(chosen.view(np.uint8), budget).view(bool)

    def counts(self, chosen: Mask, needs: Ids, budget: Budget) -> Ids:
        """How many of these reach each target, counted at least as far as it needs."""
        assert self.rows is not None
        return self.rows.counts(chosen.view(np.uint8), budget)

    def nearest_few(self, chosen: Mask, most: int, budget: Budget) -> Instance:
        """On all vertices and targets. Each target has its `most` nearest chosen ones, at least."""
        assert self.rows is not None
        return self.rows


class SetReach(Reach):
    """An element hits the sets that hold it."""

    def __init__(self, sets: Rows, n_elements: int, budget: Budget) -> None:
        self._rows = Instance(transpose(sets, n_elements, budget), sets)
        self.n_targets = self._rows.n_targets

    @property
    def rows(self) -> Instance:
        return self._rows

    def nearest(self, chosen: Mask, budget: Budget, ranks: Ids | None = None) -> tuple[Ids, Reals]:
        start, items = self._rows.coverers
        places = np.append(np.flatnonzero(chosen[items]), len(items))
        firsts = places[places.searchsorted(start[:-1])]
        found = np.where(firsts < start[1:], np.append(items, -1)[firsts], -1)
        return found.astype(np.int32), np.ones(self.n_targets)

    def reaches_all(self) -> bool:
        return bool(np.diff(self._rows.coverers.start).all())


class GraphReach(Reach):
    _arcs: Rows
    _mirrored: bool
    _total: bool

    @abstractmethod
    def paths(self, forward: bool = True) -> Paths: ...

    @property
    def n_arcs(self) -> int:
        return len(self._arcs.items)

    def reaches_all(self) -> bool:
        return not self._total

    def nearest(self, chosen: Mask, budget: Budget, ranks: Ids | None = None) -> tuple[Ids, Reals]:
        most, skipped = (
            (1, 0) if ranks is None else (int(ranks.max(initial=1)), np.maximum(ranks - 1, 0))
        )
        (start, sources), distances = self.paths().nearest(
            chosen.view(np.uint8), most, budget, ranks
        )
        places = np.where(np.diff(start) > skipped, start[:-1] + skipped, -1)
        return np.append(sources, np.int32(-1))[places], distances.astype(float)

    def nearest_few(self, chosen: Mask, most: int, budget: Budget) -> Instance:
        if self.rows is not None:
            return self.rows
        near = self.paths().nearest(chosen.view(np.uint8), most, budget)[0]
        return from_coverers(near, len(chosen), budget)

    def dominated(self, chosen: Mask, budget: Budget) -> Mask:
        return np.diff(self.paths().nearest(chosen.view(np.uint8), 1, budget)[0].start) > 0

    def counts(self, chosen: Mask, needs: Ids, budget: Budget) -> Ids:
        if self.rows is not None:
            return super().counts(chosen, needs, budget)
        flags, most = chosen.view(np.uint8), int(needs.max(initial=0))
        if not chosen.any():
            return np.zeros(self.n_targets, np.int32)
        if most <= MOST_LABELS:
            return np.diff(self.paths().nearest(flags, most, budget)[0].start).astype(np.int32)
        return count_up_to(self.paths(), self.paths(forward=False), flags, needs, budget)

    def listed(self, candidates: Mask, targets: Mask, budget: Budget) -> Instance | None:
        if self.rows is not None:
            return super().listed(candidates, targets, budget)
        try:
            with budget.strict() as strict:
                return self._complete(candidates, targets, strict)
        except (OutOfBudget, MemoryError):
            return None

    def _complete(self, candidates: Mask, targets: Mask, budget: Budget) -> Instance:
        forward = bool(np.count_nonzero(candidates) <= np.count_nonzero(targets))
        near, far = (candidates, targets) if forward else (targets, candidates)
        centres, new_ids, paths = ids_in(near), _new_ids(far), self.paths(forward)
        free_steps = FREE_STEPS + FREE_STEPS_PER_ARC * self.n_arcs
        most_entries, room = most_entries_at_hand(), 0
        shares = np.array_split(centres, self.threads if len(centres) > SAMPLING_STRIDE else 1)
        if len(centres) > SAMPLING_STRIDE**2:
            share = 2 / SAMPLING_STRIDE  # with room for an unlucky sample
            some = centres[SAMPLING_STRIDE // 2 :: SAMPLING_STRIDE].copy()
            with budget.part(share) as part, part.strict() as strict:
                tried = paths.balls(
                    some, new_ids, 0, share * most_entries, share * free_steps, strict
                )
            # A city's middle has larger balls than its rim, so threads get equal work, not counts.
            work = tried.start + np.arange(len(tried.start))
            cuts = work.searchsorted(work[-1] * np.arange(1, self.threads) / self.threads)
            shares = np.split(centres, SAMPLING_STRIDE * cuts)
            room = int(min(2 * SAMPLING_STRIDE * work[-1], most_entries)) // self.threads

        def search(some: Ids, part: Budget) -> Rows:
            with part.strict() as strict:
                return self.paths(forward).balls(
                    some, new_ids, 0, most_entries / len(shares), free_steps, strict, room
                )

        rows = joined(run_together([partial(search, some) for some in shares], budget, 1, math.inf))
        if self._mirrored and np.array_equal(candidates, targets):
            return Instance(rows, rows)
        if len(rows.items) <= free_steps:
            budget = Budget(watch=budget.watch)
        back = transpose(rows, int(np.count_nonzero(far)), budget)
        return Instance(rows, back) if forward else Instance(back, rows)

    def by_promise(self, candidates: Mask, weights: Reals | None) -> Ids:
        """Those with the most arcs for their cost first."""
        ids = ids_in(candidates)
        merit = np.log(np.diff(self._arcs.start)[ids] + np.random.default_rng(0).random(len(ids)))
        if weights is not None:
            merit -= np.log(np.maximum(weights[ids], np.finfo(float).tiny))
        return ids[np.argsort(-merit)]

    def thinned(
        self, candidates: Mask, targets: Mask, weights: Reals | None, budget: Budget
    ) -> Instance:
        """Each target keeps only some of its candidates, and at least one.

        The most promising candidates search first, and so keep the most.
        """
        order = self.by_promise(candidates, weights)
        rows = self.paths().balls(order, _new_ids(targets), 2, math.inf, math.inf, budget)
        return _by_id(rows, order, targets, budget)

    def first_listed(
        self, order: Ids, fewest: int, targets: Mask, budget: Budget
    ) -> tuple[Ids, Instance] | None:
        """As many of these as the budget and the memory allow, unless that is too few."""
        paths, new_ids, room = self.paths(), _new_ids(targets), most_entries_at_hand()
        batches, count = [], 0
        part = budget.part(SEARCHING_SHARE)
        with suppress(OutOfBudget, MemoryError), part, part.strict() as strict:
            while count < len(order):
                some = order[count : max(fewest, math.ceil(BATCH_GROWTH * count))]
                batches.append(paths.balls(some, new_ids, 0, room, 0, strict))
                count, room = count + len(some), room - len(batches[-1].items)
        if not batches:
            return None
        rows = joined(batches)
        del batches
        return order[:count], _by_id(rows, order[:count], targets, Budget(watch=budget.watch))


class HopReach(GraphReach):
    """A vertex dominates those within `radius` arcs."""

    def __init__(self, arcs: Rows, mirrored: bool, radius: int, total: bool) -> None:
        self.n_targets = len(arcs.start) - 1
        self._arcs, self._mirrored, self._total = arcs, mirrored, total
        self._radius = min(radius, max(1, self.n_targets))

    def within(self, limit: float) -> "HopReach":
        return HopReach(self._arcs, self._mirrored, int(min(limit, self.n_targets)), self._total)

    def has_whole_distances(self) -> bool:
        return True

    @cached_property
    def _reversed_arcs(self) -> Rows:
        return self._arcs if self._mirrored else transpose(self._arcs, self.n_targets, Budget())

    @property
    def rows(self) -> Instance | None:
        is_plain = self._radius == 1 and not self._total
        return Instance(self._arcs, self._reversed_arcs) if is_plain else None

    def paths(self, forward: bool = True) -> Paths:
        return Paths(
            self._arcs if forward else self._reversed_arcs, None, self._radius, self._total
        )

    def dominated(self, chosen: Mask, budget: Budget) -> Mask:
        flags = chosen.view(np.uint8)
        return dominated_within(self._arcs, flags, self._radius, self._total, budget).view(bool)


class LengthReach(GraphReach):
    """A vertex dominates those within `distance` along the edges."""

    def __init__(
        self, ends: Ids, given: Reals, n: int, distance: float, mirrored: bool, total: bool
    ) -> None:
        self.n_targets, self._mirrored, self._total = n, mirrored, total
        self._ends, self._given, self._distance = ends, given, distance
        if math.isinf(distance):
            with np.errstate(over="ignore"):
                self._distance = float(given[np.isfinite(given)].sum())
        lengths = whole_lengths(given, self._distance)
        ends, lengths = (
            ends.reshape(-1, 2)[lengths <= WHOLE_LIMIT],
            lengths[lengths <= WHOLE_LIMIT],
        )
        if mirrored:
            ends, lengths = np.concatenate([ends, ends[:, ::-1]]), np.tile(lengths, 2)
        tails, heads = ends.T.copy()
        self._arcs, self._lengths = grouped(self.n_targets, tails, heads, lengths, Budget())
        self._reversed = self._arcs, self._lengths
        if not mirrored:
            self._reversed = grouped(self.n_targets, heads, tails, lengths, Budget())

    def paths(self, forward: bool = True) -> Paths:
        arcs, lengths = (self._arcs, self._lengths) if forward else self._reversed
        return Paths(arcs, lengths, WHOLE_LIMIT, self._total)

    def within(self, limit: float) -> "LengthReach":
        return LengthReach(
            self._ends, self._given, self.n_targets, limit, self._mirrored, self._total
        )

    def has_whole_distances(self) -> bool:
        return bool((np.floor(self._given) == self._given).all())

    def nearest(self, chosen: Mask, budget: Budget, ranks: Ids | None = None) -> tuple[Ids, Reals]:
        firsts, units = super().nearest(chosen, budget, ranks)
        return firsts, units / LENGTH_UNITS * self._distance
