"""Among points, moving each site to the middle of what it serves.

A cover of a sample leaves slivers between its balls, and this closes them. The middle is that of
the least ball around the targets, by steps towards the farthest (Bădoiu and Clarkson, 2003).
"""

import math

import numpy as np

from hedom_cy._core.budget import Budget
from hedom_cy._core.types import Mask, Reals, ids_in
from hedom_cy._distances.compiled import KdTree
from hedom_cy._problem.problem import Problem
from hedom_cy._questions.k_center.nearest_sites import NearestSites

# Step i goes 1 / i of the way. The first are left out, as a site is near its middle already.
STRIDES = range(6, 36)
# Only the outermost targets decide a ball: this share of them, up to so many coordinates.
OUTER_SHARE, MOST_COORDINATES = 0.25, 200_000


class Recentring:
    def __init__(self, problem: Problem, sites: Reals, targets: Reals, budget: Budget) -> None:
        self._problem, self._sites, self._targets = problem, sites, targets
        self._allowed = KdTree(sites, ids_in(~problem.forbidden), Budget(watch=budget.watch))

    def moved(self, nearest: NearestSites, budget: Budget) -> Mask:
        """Return the moved sites, which are no more than before and hold all that are required."""
        required = self._problem.required
        ids = ids_in((nearest.distances > 0) & ~required[nearest.sites])
        peaks = np.zeros(len(nearest.chosen))
        np.maximum.at(peaks, nearest.sites[ids], nearest.distances[ids])
        count = min(OUTER_SHARE * len(ids), MOST_COORDINATES / self._targets.shape[1])
        if not (count := int(count)):
            return nearest.chosen
        closeness = -nearest.distances[ids] / peaks[nearest.sites[ids]]
        ids = ids[np.argpartition(closeness, count)[:count]]
        ids = ids[np.argsort(nearest.sites[ids])]
        sites, starts, cells = np.unique(nearest.sites[ids], return_index=True, return_inverse=True)
        points, middles = self._targets[ids], self._sites[sites]
        for stride in STRIDES:
            apart = points - middles.take(cells, axis=0)
            squares = np.einsum("ij,ij->i", apart, apart)
            farthest = np.flatnonzero(squares == np.maximum.reduceat(squares, starts)[cells])
            middles[cells[farthest]] += apart[farthest] / stride
        budget.charge(len(STRIDES) * points.size)
        chosen = nearest.chosen.copy()
        chosen[sites] = False
        each, unlimited = np.arange(len(sites), dtype=np.int32), Budget(watch=budget.watch)
        chosen[self._allowed.nearest(middles, each, 1, math.inf, unlimited)[0]] = True
        return chosen
