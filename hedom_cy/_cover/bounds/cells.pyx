"""Cut an instance into round cells of small treewidth, by breadth-first growth."""

from hedom_cy._core.arrays cimport Arena, flags_of, i32, u8, u64
from hedom_cy._core.budget cimport Budget, may_abandon
from hedom_cy._core.instance cimport Incidence, Instance
from hedom_cy._core.rng cimport random_below
from hedom_cy._core.rows cimport row, row_length

import numpy as np


cdef int grow_cells(
    const Incidence* instance, i32* cell, i32* queue, u8* is_passed, i32 size, u64 seed,
    Budget budget,
) except -1 nogil:
    """Breadth-first from all seeds at once. The layout is breadth-first, so seeds spread well."""
    cdef i32 n = instance.covers.count, n_queued = 0, done = 0, c, t, k, j, other
    for k in range((n + size - 1) // size):
        c = k * size + random_below(&seed, min(size, n - k * size))
        queue[n_queued], cell[c] = c, k + 1
        n_queued += 1
    while done < n_queued:
        c, done = queue[done], done + 1
        for k in range(row_length(&instance.covers, c)):
            t = row(&instance.covers, c)[k]
            for j in range(0 if is_passed[t] else row_length(&instance.coverers, t)):
                other = row(&instance.coverers, t)[j]
                if not cell[other]:
                    queue[n_queued], cell[other] = other, cell[c]
                    n_queued += 1
            is_passed[t] = True
        may_abandon(budget, 2 * row_length(&instance.covers, c))
    return 0


def crossing_targets(Instance instance not None, i32 size, u64 seed, Budget budget):
    """A flag for each target whose candidates lie in several cells, of about `size` each."""
    if size < 1:
        raise ValueError("a cell needs a candidate")
    cdef const Incidence* view = &instance.view
    cdef i32 n = instance.n_candidates, m = instance.n_targets, t, k
    cdef const i32* options
    cdef Arena arena = Arena()
    cdef i32* cell = arena.ids(n)
    cdef i32* queue = arena.ids(n)
    flags = np.zeros(m, np.uint8)
    cdef u8* crosses = flags_of(flags, 0)
    with nogil:
        grow_cells(view, cell, queue, crosses, size, seed, budget)
        for t in range(m):
            options, crosses[t] = row(&view.coverers, t), False
            for k in range(row_length(&view.coverers, t)):
                crosses[t] |= cell[options[k]] != cell[options[0]]
            may_abandon(budget, row_length(&view.coverers, t))
    return flags
