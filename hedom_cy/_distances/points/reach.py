"""Distances among points, and which sites dominate which points within a limit."""

import math
from collections.abc import Iterator

import numpy as np

from hedom_cy._core.budget import Budget
from hedom_cy._core.instance import Instance
from hedom_cy._core.rows import grouped, select, tidy_rows, transpose
from hedom_cy._core.types import Ids, Mask, Reals, Rows, ids_in
from hedom_cy._distances.compiled import KdTree, PointIndex, Threshold
from hedom_cy._distances.distances import (
    FREE_STEPS,
    RESOLUTION,
    Distances,
    Reach,
    from_coverers,
    joined,
    most_entries_at_hand,
)
from hedom_cy._distances.points.products import TILE_ROWS, Products
from hedom_cy._distances.points.space import Space
from hedom_cy._errors import InputError, quote
from hedom_cy._io.content import Content

# Beyond this, a tree prunes too little, and matrix products list pairs faster.
MOST_TREE_DIMENSIONS = 8
# Any first part of the listing must be spread evenly, yet a tree is fastest on neighbours. So it
# goes over the sites in passes, each so many times as dense as the one before.
PASS_DENSITY = 4
# A batch of sites starts small, doubles, and stops growing at about so many pairs.
FIRST_BATCH, BATCH_PAIRS = 16, 500_000
# Where the balls will not all fit, or be done in time, listing stops at so many pairs, and so many
# for each target: by then hardly any target is left without a site.
POOL_PAIRS, POOL_PAIRS_PER_TARGET = 3_000_000, 12
# Early passes are slow, so a forecast may overshoot the time by this factor.
FORECAST_SLACK = 1.5


def _rows_of(n: int, rows: Ids, items: Ids, budget: Budget) -> Rows:
    return tidy_rows(*grouped(n, rows, items, np.zeros(len(rows), np.int64), budget)[0], budget)


class PointDistances(Distances):
    is_slow_to_list, similarity_at_zero = True, 1.0

    def __init__(self, content: Content) -> None:
        assert content.points is not None
        self._content, self.space = content, Space(content.points, content.sites, content.metric)
        self.n_targets, self.is_one_set = len(content.points), content.sites is None

    def within(self, limit: float, allows_rounding: bool = True) -> "PointReach":
        return PointReach(self, limit, allows_rounding and self.space.is_flat)

    def just_below(self, distance: float) -> float:
        chord = self.space.longest_chord(distance * (1 - RESOLUTION))
        slack = float(self.space.distances(np.array(chord))) - distance * (1 - RESOLUTION)
        return min(distance * (1 - RESOLUTION) - 2 * max(0.0, slack), math.nextafter(distance, 0))

    def coordinates(self) -> tuple[Reals, Reals]:
        return self.space.sites, self.space.targets

    def closest(
        self, chosen: Mask, targets: Ids, count: int, limit: float, budget: Budget
    ) -> tuple[Ids, Reals]:
        """Return each target's `count` nearest chosen sites, in order, and their chords."""
        space, sites = self.space, ids_in(chosen)
        tree, count = KdTree(space.sites, sites, budget), max(1, min(count, len(sites) + 1))
        return tree.nearest(space.targets, targets, count, space.longest_chord(limit), budget)

    def nearest(
        self, chosen: Mask, budget: Budget, ranks: Ids | None = None, limit: float = math.inf
    ) -> tuple[Ids, Reals]:
        everyone = np.arange(self.n_targets, dtype=np.int32)
        most = 1 if ranks is None else int(ranks.max(initial=1))
        sites, chords = self.closest(chosen, everyone, most, limit, budget)
        places = np.clip(0 if ranks is None else ranks - 1, 0, sites.shape[1] - 1)
        sites, chords = sites[everyone, places], chords[everyone, places]
        if (overflows := np.isinf(chords) & (sites >= 0)).any():
            raise self._too_far(int(sites[overflows.argmax()]), int(overflows.argmax()))
        return sites, np.where(sites < 0, math.inf, self.space.distances(chords))

    def _too_far(self, site: int, target: int) -> InputError:
        content, space = self._content, self.space
        name, point = max(
            (content.labels.name_of(site), space.sites[site]),
            (content.target_labels.name_of(target), space.targets[target]),
            key=lambda one: float(np.abs(one[1]).max()),
        )
        return InputError(
            f"point {quote(name)} has the coordinate {point[np.abs(point).argmax()]:g}, which is "
            "too far from the others to measure; if that stands for no data, leave the point out"
        )


class PointReach(Reach):
    distances: PointDistances

    def __init__(self, distances: PointDistances, limit: float, allows_rounding: bool) -> None:
        super().__init__(distances, limit)
        self.space, self._chord = distances.space, distances.space.longest_chord(limit)
        self._threshold = Threshold(self._chord, allows_rounding)
        # The last balls that were listed, their sites and their targets. They spare a check its
        # search, but not its measuring.
        self._witnesses: tuple[Rows, Ids, Ids] | None = None

    def reaches_all(self) -> bool:
        return self.distances.is_one_set

    def _are_near(self, sites: Ids, targets: Ids) -> Mask:
        return self._threshold.admits(self.space.sites, sites, self.space.targets, targets)

    def _index(self, targets: Ids, budget: Budget) -> PointIndex | Products:
        space = self.space
        if space.targets.shape[1] <= MOST_TREE_DIMENSIONS:
            return PointIndex(KdTree(space.targets, targets, budget), space.sites, self._threshold)
        return Products(space.targets, targets, space.sites, self._chord, self._threshold)

    def _in_passes(self, sites: Ids, budget: Budget) -> Ids:
        if self.space.sites.shape[1] <= MOST_TREE_DIMENSIONS:
            sites = KdTree(self.space.sites, sites, budget).ids
        passes = []
        while len(sites) > PASS_DENSITY:
            passes.append(np.delete(sites, slice(0, None, PASS_DENSITY)))
            sites = sites[::PASS_DENSITY]
        return np.concatenate([sites, *reversed(passes)])

    def _batches(self, sites: Ids, index: PointIndex | Products, budget: Budget) -> Iterator[Rows]:
        """Yield the balls of the sites, as places among the sorted ids of the index."""
        done, size, places = 0, FIRST_BATCH, np.argsort(np.argsort(index.ids)).astype(np.int32)
        while done < len(sites):
            some = sites[done : done + size]
            start, positions = index.balls(some, budget)
            yield tidy_rows(start, places[positions], budget)
            done += len(some)
            size = max(1, min(2 * size, BATCH_PAIRS * size // (len(positions) + 1), TILE_ROWS))

    def listed(self, candidates: Mask, targets: Mask, budget: Budget) -> Instance | None:
        self._witnesses, ids = None, ids_in(targets)
        index = self._index(ids, budget)
        order, room = self._in_passes(ids_in(candidates), budget), most_entries_at_hand()
        batches, n_sites, n_pairs = [Rows(np.zeros(1, np.int64), order[:0])], 0, 0
        with budget.part() as part:
            for balls in self._batches(order, index, part):
                batches.append(balls)
                n_sites, n_pairs = n_sites + len(balls.start) - 1, n_pairs + len(balls.items)
                share = n_sites / len(order)
                is_hopeless = part.share_used() > FORECAST_SLACK * share or n_pairs > room * share
                has_a_pool = n_pairs > max(POOL_PAIRS, POOL_PAIRS_PER_TARGET * len(ids))
                is_late = part.exhausted() and part.work > FREE_STEPS
                if is_late or n_pairs > room or (is_hopeless and has_a_pool):
                    break
        balls, unlimited = joined(batches), Budget(watch=budget.watch)
        del batches
        if n_sites < len(order):
            self._witnesses = balls, order[:n_sites], ids
            return None
        everyone = np.arange(len(ids), dtype=np.int32)
        balls = select(
            balls, np.argsort(order).astype(np.int32), everyone, len(everyone), unlimited
        )
        self._witnesses = balls, np.sort(order), ids
        if self.distances.is_one_set and np.array_equal(candidates, targets):
            return Instance(balls, balls)
        return Instance(balls, transpose(balls, len(everyone), unlimited))

    def remnant(self, candidates: Mask, targets: Mask, needs: Ids, budget: Budget) -> Instance:
        assert self._witnesses is not None
        (start, heads), listed, ids = self._witnesses
        tails, places = np.repeat(listed, np.diff(start)), np.arange(len(ids), dtype=np.int32)
        is_short = np.bincount(heads, minlength=len(ids)) < needs[ids]
        selves = places[candidates[ids]] if self.distances.is_one_set else places[:0]
        is_short[selves] &= needs[ids[selves]] > 1
        sites, is_near = self._closest(candidates, ids[is_short], int(needs.max(initial=0)), budget)
        tails = np.concatenate([tails, ids[selves], sites[is_near]])
        heads = np.concatenate([heads, selves, np.repeat(places[is_short], is_near.sum(axis=1))])
        ranks = np.cumsum(candidates, dtype=np.int32) - 1
        balls = _rows_of(int(np.count_nonzero(candidates)), ranks[tails], heads, budget)
        self._witnesses = balls, ids_in(candidates), ids
        return Instance(balls, transpose(balls, len(ids), budget))

    def _closest(self, chosen: Mask, targets: Ids, count: int, budget: Budget) -> tuple[Ids, Mask]:
        """Return each target's `count` nearest chosen sites, and which of them reach it."""
        sites = self.distances.closest(chosen, targets, count, self.limit, budget)[0]
        is_near = sites >= 0
        is_near[is_near] = self._are_near(sites[is_near], np.repeat(targets, is_near.sum(axis=1)))
        return sites, is_near

    def _witnessed(self, chosen: Mask, budget: Budget) -> Ids:
        if self._witnesses is None:
            return np.zeros(self.n_targets, np.int32)
        balls, sites, targets = self._witnesses
        kept, everyone = ids_in(chosen[sites]), np.arange(len(targets), dtype=np.int32)
        start, places = select(balls, kept, everyone, len(targets), budget)
        is_near = self._are_near(np.repeat(sites[kept], np.diff(start)), targets[places])
        return np.bincount(targets[places[is_near]], minlength=self.n_targets).astype(np.int32)

    def counts(self, chosen: Mask, needs: Ids, budget: Budget) -> Ids:
        counts = chosen.astype(np.int32) if self.distances.is_one_set else np.zeros_like(needs)
        if (counts < needs).any():
            counts = np.maximum(counts, self._witnessed(chosen, budget))
        short, sites = ids_in(counts < needs), ids_in(chosen)
        if not (len(short) and len(sites)):
            return counts
        counts[short] = 0
        if self.space.targets.shape[1] <= MOST_TREE_DIMENSIONS:
            counts[short] = self._closest(chosen, short, int(needs[short].max()), budget)[1].sum(1)
            return counts
        done = 0
        while done < len(sites) and len(short):  # those that have enough drop out
            index, some = self._index(short, budget), sites[done : 2 * done + FIRST_BATCH]
            for balls in self._batches(some, index, budget):
                counts[short] += np.bincount(balls.items, minlength=len(short)).astype(np.int32)
            done, short = done + len(some), short[counts[short] < needs[short]]
        return counts

    def dominated(self, chosen: Mask, budget: Budget) -> Mask:
        return self.counts(chosen, np.ones(self.n_targets, np.int32), budget) > 0

    def served(self, chosen: Mask, wanted: Mask, budget: Budget) -> Mask:
        return self.counts(chosen, wanted.astype(np.int32), budget) >= wanted

    def nearest_few(self, chosen: Mask, most: int, budget: Budget) -> Instance:
        everyone = np.arange(self.n_targets, dtype=np.int32)
        sites, is_near = self._closest(chosen, everyone, most, budget)
        start = np.append(0, np.cumsum(is_near.sum(axis=1)))
        return from_coverers(Rows(start, sites[is_near]), len(chosen), budget)

    def nearest(self, chosen: Mask, budget: Budget) -> tuple[Ids, Reals]:
        sites, distances = super().nearest(chosen, budget)
        found = ids_in(sites >= 0)
        sites[found[~self._are_near(sites[found], found)]] = -1
        return sites, distances
