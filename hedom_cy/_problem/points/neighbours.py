"""Finding the points that may be near: by k-d trees in few dimensions, and by products in many.

Neither has the last word, which is `Space.chords`. Nothing here holds all pairs.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np

from hedom_cy._core.budget import Budget
from hedom_cy._core.types import Ids, Reals
from hedom_cy._errors import import_extra
from hedom_cy._problem.points.space import Space

# Beyond this, a tree prunes too little.
MOST_TREE_DIMENSIONS = 8
# So few pairs take less time than importing SciPy, which they then do not need.
FEWEST_TREE_PAIRS = 4_000_000
# A tree's own distances are trusted unless they are within this share of the limit.
TREE_ERROR = 1e-9
# Products are taken in tiles of so many entries, which fit the cache, and of so many rows at most.
TILE_ENTRIES, TILE_ROWS = 1 << 21, 1024
# A tree is asked about so many targets between two looks at the budget.
QUERY_BATCH = 20_000
# What a step is: the work for a pair that a tree finds, and the multiplications in one.
STEPS_PER_PAIR, PRODUCTS_PER_STEP = 10, 200


class Index(ABC):
    """Of some points, which are the `ids` of its side of the space."""

    def __init__(self, space: Space, points: Reals, ids: Ids) -> None:
        self._space, self.ids = space, ids

    @abstractmethod
    def pairs(self, sites: Ids, chord: float, budget: Budget) -> tuple[Ids, Ids]:
        """For an index of targets: the places in `sites` and in `ids` of the pairs within reach."""

    @abstractmethod
    def _closest(self, points: Reals, count: int) -> Ids: ...

    @property
    @abstractmethod
    def _batch(self) -> int: ...

    def nearest_to(self, points: Reals) -> Ids:
        """For an index of sites: one that is nearest to each, up to rounding."""
        batches = np.array_split(points, 1 + len(points) // self._batch)
        return np.concatenate([self.ids[self._closest(some, 1).ravel()] for some in batches])

    def closest(self, targets: Ids, count: int, budget: Budget) -> tuple[Ids, Reals]:
        """For an index of sites: each target's `count` nearest, in order, and their chords."""
        sites, chords = np.empty((len(targets), count), np.int32), np.empty((len(targets), count))
        for first in range(0, len(targets) if count else 0, self._batch):
            some = targets[(place := slice(first, first + self._batch))]
            found = np.sort(self.ids[self._closest(self._space.targets[some], count)], axis=1)
            exact = self._space.chords(found.ravel(), np.repeat(some, count)).reshape(-1, count)
            order = np.argsort(exact, axis=1, kind="stable")
            sites[place], chords[place] = (
                np.take_along_axis(one, order, 1) for one in (found, exact)
            )
            budget.charge(4 * STEPS_PER_PAIR * found.size)
            budget.exhausted()  # only to hear signals
        return sites, chords


class Tree(Index):
    _batch = QUERY_BATCH

    def __init__(self, space: Space, points: Reals, ids: Ids) -> None:
        super().__init__(space, points, ids)
        self._kind = import_extra("scipy.spatial", "points", "a search among many points").cKDTree
        self._tree = self._of(points[ids])

    def _of(self, points: Reals) -> Any:
        return self._kind(points, balanced_tree=False, compact_nodes=False)

    @property
    def order(self) -> Ids:
        """Places in `ids`, with neighbours together."""
        return np.asarray(self._tree.indices, np.int32)

    def pairs(self, sites: Ids, chord: float, budget: Budget) -> tuple[Ids, Ids]:
        found = self._of(self._space.sites[sites]).sparse_distance_matrix(
            self._tree, chord * (1 + TREE_ERROR), output_type="ndarray"
        )
        rows, columns = found["i"].astype(np.int32), found["j"].astype(np.int32)
        close = np.flatnonzero(found["v"] > chord * (1 - TREE_ERROR))
        far = close[self._space.chords(sites[rows[close]], self.ids[columns[close]]) > chord]
        budget.charge(STEPS_PER_PAIR * (len(rows) + 4 * len(sites)))
        return (np.delete(rows, far), np.delete(columns, far)) if len(far) else (rows, columns)

    def _closest(self, points: Reals, count: int) -> Ids:
        return np.asarray(self._tree.query(points, count)[1].reshape(-1, count))


class Products(Index):
    """|a - b|^2 is |a|^2 + |b|^2 - 2 a.b, which is one product if the squares are appended."""

    def __init__(self, space: Space, points: Reals, ids: Ids) -> None:
        super().__init__(space, points, ids)
        self._points = points
        self._centre = points[ids[:: 1 + len(ids) // TILE_ROWS]].mean(axis=0) if len(ids) else 0.0
        self._narrow: Any = None

    def _extended(self, points: Reals, square_limit: float | None) -> Any:
        """In 32 bits, with squares so short that rounding cannot lose a pair."""
        points, width = points - self._centre, points.shape[1]
        shortfall = 1 - 2 * (width + 8) * float(np.finfo(np.float32).eps)
        halves = np.einsum("ij,ij->i", points, points) * shortfall / 2
        extended = np.ones((len(points), width + 2), np.float32)
        extended[:, :width] = points
        if square_limit is None:
            extended[:, width] = -halves
        else:
            extended[:, width + 1] = square_limit / shortfall / 2 + 1e-30 - halves
        return extended

    def _parts(self, size: int) -> Iterator[tuple[int, Ids]]:
        return ((first, self.ids[first : first + size]) for first in range(0, len(self.ids), size))

    def pairs(self, sites: Ids, chord: float, budget: Budget) -> tuple[Ids, Ids]:
        if self._narrow is None:
            parts = (self._extended(self._points[ids], None) for _, ids in self._parts(QUERY_BATCH))
            self._narrow = np.concatenate([self._extended(self._points[:0], None), *parts])
        left, size = (
            self._extended(self._space.sites[sites], chord**2),
            TILE_ENTRIES // max(1, len(sites)),
        )
        found = [np.empty((2, 0), np.int32)]
        for first, ids in self._parts(size):
            tile = left @ self._narrow[first : first + size].T
            rows, columns = np.divmod(np.flatnonzero(tile >= 0), len(ids))
            is_near = self._space.chords(sites[rows], ids[columns]) <= chord
            found.append(np.array([rows[is_near], first + columns[is_near]], np.int32))
            budget.charge((tile.size // PRODUCTS_PER_STEP + len(rows) // 4) * left.shape[1])
            budget.exhausted()  # only to hear signals
        rows, columns = np.concatenate(found, axis=1)
        return rows, columns

    @cached_property
    def _wide(self) -> tuple[Reals, Reals]:
        """The points in 64 bits, and half their squares."""
        wide = self._points[self.ids] - self._centre
        return wide, np.einsum("ij,ij->i", wide, wide) / 2

    @property
    def _batch(self) -> int:
        return max(32, TILE_ENTRIES // max(1, len(self.ids)))

    def closest(self, targets: Ids, count: int, budget: Budget) -> tuple[Ids, Reals]:
        budget.charge(2 * len(targets) * self._wide[0].size // PRODUCTS_PER_STEP)
        # Products err by more than near ties differ, so a few more are weighed exactly.
        sites, chords = super().closest(targets, min(len(self.ids), count + 2), budget)
        return sites[:, :count], chords[:, :count]

    def _closest(self, points: Reals, count: int) -> Ids:
        wide, halves = self._wide
        scores = halves - (points - self._centre) @ wide.T
        return np.asarray(np.argpartition(scores, count - 1, axis=1)[:, :count])


def index_of(space: Space, points: Reals, ids: Ids) -> Index:
    is_large = len(space.sites) * len(space.targets) >= FEWEST_TREE_PAIRS
    return (Tree if is_large and points.shape[1] <= MOST_TREE_DIMENSIONS else Products)(
        space, points, ids
    )
