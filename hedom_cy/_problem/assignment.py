"""Who serves whom."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from hedom_cy._core.budget import Budget
from hedom_cy._core.types import Mask
from hedom_cy._problem.problem import Problem


def assignment(problem: Problem, chosen: Mask) -> Iterator[tuple[Any, Any, float | None]]:
    """Each target, its nearest chosen dominator, and how far that is; or None for both.

    With `similarity` it is how alike they are, which a table does not say of an item and itself.
    """
    nearest, distances = problem.nearest(chosen, Budget())
    if problem.distances.is_one_set and not problem.terms.total:
        nearest[chosen] = np.flatnonzero(chosen)  # an edge of length 0 would make a tie
    targets, labels = np.flatnonzero(problem.wanted | problem.short), problem.labels.all
    names = problem.target_labels.names_of(targets)
    for name, v, far in zip(
        names, nearest[targets].tolist(), distances[targets].tolist(), strict=True
    ):
        yield (
            (name, None, None) if v < 0 else (name, labels[v], far if math.isfinite(far) else None)
        )
