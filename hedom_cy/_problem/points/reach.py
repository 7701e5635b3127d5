"""A site dominates the points within a distance of it."""

import math
from collections.abc import Iterator

import numpy as np

from hedom_cy._core.budget import Budget
from hedom_cy._core.instance import Instance
from hedom_cy._core.rows import grouped, select, tidy_rows, transpose
from hedom_cy._core.types import Ids, Mask, Reals, Rows, ids_in
from hedom_cy._problem.points.neighbours import TILE_ROWS, Index, Products, Tree, index_of
from hedom_cy._problem.points.space import Space
from hedom_cy._problem.reach import (
    FREE_STEPS,
    RESOLUTION,
    Reach,
    from_coverers,
    joined,
    most_entries_at_hand,
)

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


class PointReach(Reach):
    def __init__(self, space: Space, distance: float, as_similarity: bool = False) -> None:
        self.space, self._as_similarity = space, as_similarity
        self.n_targets, self._chord = len(space.targets), space.longest_chord(distance)
        # The last balls that were listed, their sites and their targets. They spare a check its
        # search, but not its measuring.
        self._witnesses: tuple[Rows, Ids, Ids] | None = None

    def within(self, limit: float) -> "PointReach":
        return PointReach(self.space, limit, self._as_similarity)

    def just_below(self, distance: float) -> float:
        chord = self.space.longest_chord(distance)
        slack = float(self.space.distances(np.array(chord))) - distance
        return distance * (1 - RESOLUTION) - 2 * max(0.0, slack)

    def reaches_all(self) -> bool:
        return self.space.is_one_set

    def _in_passes(self, sites: Ids, index: Index) -> Ids:
        if isinstance(index, Tree) and len(sites):
            is_same = self.space.is_one_set and np.array_equal(sites, index.ids)
            sites = sites[(index if is_same else Tree(self.space, self.space.sites, sites)).order]
        passes = []
        while len(sites) > PASS_DENSITY:
            passes.append(np.delete(sites, slice(0, None, PASS_DENSITY)))
            sites = sites[::PASS_DENSITY]
        return np.concatenate([sites, *reversed(passes)])

    def _batches(self, sites: Ids, index: Index, budget: Budget) -> Iterator[Rows]:
        done, size = 0, FIRST_BATCH
        while done < len(sites):
            some = sites[done : done + size]
            yield (balls := _rows_of(len(some), *index.pairs(some, self._chord, budget), budget))
            done += len(some)
            size = max(1, min(2 * size, BATCH_PAIRS * size // (len(balls.items) + 1)))
            size = min(size, TILE_ROWS if isinstance(index, Products) else BATCH_PAIRS // 16)

    def listed(self, candidates: Mask, targets: Mask, budget: Budget) -> Instance | None:
        self._witnesses, index = None, index_of(self.space, self.space.targets, ids_in(targets))
        order, room = self._in_passes(ids_in(candidates), index), most_entries_at_hand()
        batches, n_sites, n_pairs = [Rows(np.zeros(1, np.int64), order[:0])], 0, 0
        with budget.part() as part:
            for balls in self._batches(order, index, part):
                batches.append(balls)
                n_sites, n_pairs = n_sites + len(balls.start) - 1, n_pairs + len(balls.items)
                share = n_sites / len(order)
                is_hopeless = part.share_used() > FORECAST_SLACK * share or n_pairs > room * share
                has_a_pool = n_pairs > max(POOL_PAIRS, POOL_PAIRS_PER_TARGET * len(index.ids))
                is_late = part.exhausted() and part.work > FREE_STEPS
                if is_late or n_pairs > room or (is_hopeless and has_a_pool):
                    break
        balls, unlimited = joined(batches), Budget(watch=budget.watch)
        del batches
        if n_sites < len(order):
            self._witnesses = balls, order[:n_sites], index.ids
            return None
        everyone = np.arange(len(index.ids), dtype=np.int32)
        balls = select(
            balls, np.argsort(order).astype(np.int32), everyone, len(everyone), unlimited
        )
        self._witnesses = balls, np.sort(order), index.ids
        if self.space.is_one_set and np.array_equal(candidates, targets):
            return Instance(balls, balls)
        return Instance(balls, transpose(balls, len(everyone), unlimited))

    def remnant(self, candidates: Mask, targets: Mask, needs: Ids, budget: Budget) -> Instance:
        assert self._witnesses is not None
        (start, heads), listed, ids = self._witnesses
        tails, places = np.repeat(listed, np.diff(start)), np.arange(len(ids), dtype=np.int32)
        is_short = np.bincount(heads, minlength=len(ids)) < needs[ids]
        selves = places[candidates[ids]] if self.space.is_one_set else places[:0]
        is_short[selves] &= needs[ids[selves]] > 1
        sites, chords = self._closest(candidates, ids[is_short], int(needs.max(initial=0)), budget)
        is_near = chords <= self._chord
        tails = np.concatenate([tails, ids[selves], sites[is_near]])
        heads = np.concatenate([heads, selves, np.repeat(places[is_short], is_near.sum(axis=1))])
        ranks = np.cumsum(candidates, dtype=np.int32) - 1
        balls = _rows_of(int(np.count_nonzero(candidates)), ranks[tails], heads, budget)
        self._witnesses = balls, ids_in(candidates), ids
        return Instance(balls, transpose(balls, len(ids), budget))

    def _closest(self, chosen: Mask, targets: Ids, count: int, budget: Budget) -> tuple[Ids, Reals]:
        sites = ids_in(chosen)
        if not (count := min(count, len(sites)) * bool(len(targets))):
            return np.empty((len(targets), 0), np.int32), np.empty((len(targets), 0))
        return index_of(self.space, self.space.sites, sites).closest(targets, count, budget)

    def _witnessed(self, chosen: Mask, budget: Budget) -> Ids:
        if self._witnesses is None:
            return np.zeros(self.n_targets, np.int32)
        balls, sites, targets = self._witnesses
        kept, everyone = ids_in(chosen[sites]), np.arange(len(targets), dtype=np.int32)
        start, places = select(balls, kept, everyone, len(targets), budget)
        is_near = (
            self.space.chords(np.repeat(sites[kept], np.diff(start)), targets[places])
            <= self._chord
        )
        return np.bincount(targets[places[is_near]], minlength=self.n_targets).astype(np.int32)

    def counts(self, chosen: Mask, needs: Ids, budget: Budget) -> Ids:
        counts = chosen.astype(np.int32) if self.space.is_one_set else np.zeros_like(needs)
        if (counts < needs).any():
            counts = np.maximum(counts, self._witnessed(chosen, budget))
        short, sites = ids_in(counts < needs), ids_in(chosen)
        if not (len(short) and len(sites)):
            return counts
        counts[short] = 0
        index = index_of(self.space, self.space.targets, short[:0])
        if isinstance(index, Tree):
            chords = self._closest(chosen, short, int(needs[short].max()), budget)[1]
            counts[short] = (chords <= self._chord).sum(axis=1)
            return counts
        done = 0
        while done < len(sites) and len(short):  # those that have enough drop out
            index, some = (
                Products(self.space, self.space.targets, short),
                sites[done : 2 * done + FIRST_BATCH],
            )
            for balls in self._batches(some, index, budget):
                counts[short] += np.bincount(balls.items, minlength=len(short)).astype(np.int32)
            done, short = done + len(some), short[counts[short] < needs[short]]
        return counts

    def dominated(self, chosen: Mask, budget: Budget) -> Mask:
        return self.counts(chosen, np.ones(self.n_targets, np.int32), budget) > 0

    def nearest_few(self, chosen: Mask, most: int, budget: Budget) -> Instance:
        sites, chords = self._closest(
            chosen, np.arange(self.n_targets, dtype=np.int32), most, budget
        )
        is_near = chords <= self._chord
        start = np.append(0, np.cumsum(is_near.sum(axis=1)))
        return from_coverers(Rows(start, sites[is_near]), len(chosen), budget)

    def nearest(self, chosen: Mask, budget: Budget, ranks: Ids | None = None) -> tuple[Ids, Reals]:
        everyone = np.arange(self.n_targets, dtype=np.int32)
        most = 1 if ranks is None else int(ranks.max(initial=1))
        sites, chords = self._closest(chosen, everyone, most, budget)
        places = np.clip(0 if ranks is None else ranks - 1, 0, sites.shape[1])
        sites = np.pad(sites, [(0, 0), (0, 1)], constant_values=-1)[everyone, places]
        chords = np.pad(chords, [(0, 0), (0, 1)], constant_values=math.inf)[everyone, places]
        distances = self.space.distances(chords)
        found = np.where(chords <= self._chord, sites, -1).astype(np.int32)
        return found, 1 - distances if self._as_similarity else distances
