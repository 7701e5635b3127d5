"""Among points, moving each site to the middle of what it serves.

A cover of a sample leaves slivers between its balls, and this closes them. The middle is that of
the least ball around the targets, by steps towards the farthest (Bădoiu and Clarkson, 2003).
"""

import numpy as np

from hedom_cy._core.budget import Budget
from hedom_cy._core.types import Mask, ids_in
from hedom_cy._problem.points.neighbours import index_of
from hedom_cy._problem.points.space import Space
from hedom_cy._problem.problem import Problem
from hedom_cy._surveys.k_center.service import Service

# Step i goes 1 / i of the way. The first are left out, as a site is near its middle already.
STRIDES = range(6, 36)
# Only the outermost targets decide a ball: this share of them, up to so many coordinates.
OUTER_SHARE, MOST_COORDINATES = 0.25, 200_000


class Recentring:
    def __init__(self, problem: Problem, space: Space) -> None:
        self._problem, self._space = problem, space
        self._allowed = index_of(space, space.sites, ids_in(~problem.forbidden))

    def moved(self, service: Service, budget: Budget) -> Mask:
        """No more sites than the service has, with all that are required."""
        space, required = self._space, self._problem.required
        ids = ids_in((service.distances > 0) & ~required[service.sites])
        peaks = np.zeros(len(service.chosen))
        np.maximum.at(peaks, service.sites[ids], service.distances[ids])
        count = min(OUTER_SHARE * len(ids), MOST_COORDINATES / space.targets.shape[1])
        if not (count := int(count)):
            return service.chosen
        closeness = -service.distances[ids] / peaks[service.sites[ids]]
        ids = ids[np.argpartition(closeness, count)[:count]]
        ids = ids[np.argsort(service.sites[ids])]
        sites, starts, cells = np.unique(service.sites[ids], return_index=True, return_inverse=True)
        points, middles = space.targets[ids], space.sites[sites]
        for stride in STRIDES:
            apart = points - middles.take(cells, axis=0)
            squares = np.einsum("ij,ij->i", apart, apart)
            farthest = np.flatnonzero(squares == np.maximum.reduceat(squares, starts)[cells])
            middles[cells[farthest]] += apart[farthest] / stride
        budget.charge(len(STRIDES) * points.size)
        chosen = service.chosen.copy()
        chosen[sites] = False
        chosen[self._allowed.nearest_to(middles)] = True
        return chosen
