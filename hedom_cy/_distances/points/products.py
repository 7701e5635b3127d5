"""Listing near pairs in many dimensions, by matrix products in tiles. All pairs are never held."""

import math
from contextlib import AbstractContextManager, nullcontext
from functools import cache
from typing import Any

import numpy as np

from hedom_cy._core.budget import Budget
from hedom_cy._core.rows import grouped, tidy_rows
from hedom_cy._core.types import Ids, Reals, Rows
from hedom_cy._distances.compiled import Threshold

# Products are taken in tiles of so many entries, which fit the cache, and of so many rows at most.
TILE_ENTRIES, TILE_ROWS = 1 << 21, 1024
# So many multiplications count as a step.
PRODUCTS_PER_STEP = 500
# In units of the limit, coordinates are clipped here, so that their squares fit in 32 bits.
FARTHEST_COORDINATE = 1e15


@cache
def _thread_pools() -> Any:
    try:
        from threadpoolctl import ThreadpoolController
    except ImportError:
        return None
    return ThreadpoolController().select(user_api="blas")


def _blas_held_to(threads: int) -> AbstractContextManager[object]:
    """Without the `points` extra, BLAS keeps the threads that its environment gives it."""
    pools = _thread_pools()
    return nullcontext() if pools is None else pools.limit(limits=threads)


class Products:
    """Answers as an `Index` of some targets does, for many sites at a time.

    |a - b|^2 is |a|^2 + |b|^2 - 2 a.b, which is one product if the squares are appended. It is
    taken in 32 bits and errs towards too many pairs, of which the threshold keeps the near ones.
    """

    def __init__(
        self,
        targets: Reals,
        ids: Ids,
        sites: Reals,
        chord: float,
        threshold: Threshold,
        threads: int,
    ) -> None:
        self._threads = threads
        self._targets, self.ids, self._sites, self._threshold = targets, ids, sites, threshold
        sample = np.sort(targets[ids[:: 1 + len(ids) // 64]], axis=0)
        self._centre = sample[len(sample) // 2] if len(ids) else 0.0  # no outlier moves a median
        with np.errstate(over="ignore"):
            spread = np.sort(np.abs(sample - self._centre).max(axis=1, initial=0))
        unit = max(chord, float(spread[len(spread) // 2]) if len(ids) else 0)
        self._exponent = -math.frexp(unit)[1]
        self._square_limit = math.ldexp(chord, self._exponent) ** 2
        self._extended = np.empty((len(ids), targets.shape[1] + 2), np.float32)
        for first in range(0, len(ids), TILE_ROWS):
            some = slice(first, first + TILE_ROWS)
            self._extended[some] = self._extend(targets[ids[some]], is_site=False)

    def _extend(self, points: Reals, is_site: bool) -> np.ndarray:
        """Append the squares, made so much shorter that rounding cannot lose a pair."""
        with np.errstate(over="ignore"):
            points = np.ldexp(points - self._centre, self._exponent)
        points, width = points.clip(-FARTHEST_COORDINATE, FARTHEST_COORDINATE), points.shape[1]
        shortfall = 1 - 2 * (width + 8) * float(np.finfo(np.float32).eps)
        halves = np.einsum("ij,ij->i", points, points) * shortfall / 2
        extended = np.ones((len(points), width + 2), np.float32)
        extended[:, :width] = points
        room = min(1e37, self._square_limit / shortfall / 2 + 1e-30) if is_site else 0
        extended[:, width + is_site] = room - halves
        return extended

    def balls(self, sources: Ids, budget: Budget) -> Rows:
        left = self._extend(self._sites[sources], is_site=True)
        found, size = [np.empty((2, 0), np.int32)], TILE_ENTRIES // max(1, len(sources))
        for first in range(0, len(self.ids), size):
            with _blas_held_to(self._threads):
                tile = left @ self._extended[first : first + size].T
            rows, columns = np.divmod(np.flatnonzero(tile >= 0), tile.shape[1])
            columns += first
            is_near = self._threshold.admits(
                self._sites, sources[rows], self._targets, self.ids[columns]
            )
            found.append(np.array([rows[is_near], columns[is_near]], np.int32))
            budget.charge((tile.size // PRODUCTS_PER_STEP + len(rows) // 16) * left.shape[1])
            budget.exhausted()  # only to hear signals
        rows, columns = np.concatenate(found, axis=1)
        unsorted = grouped(len(sources), rows, columns, np.zeros(len(rows), np.int64), budget)[0]
        return tidy_rows(*unsorted, budget)
