"""Connected components, in breadth-first order."""

from hedom_cy._core.arrays cimport Arena, i32, i64, ids_of, u8
from hedom_cy._core.budget cimport Budget, spend
from hedom_cy._core.instance cimport Instance
from hedom_cy._core.rows cimport RowView, prefetch_rows, row_length

import numpy as np


cdef struct Frontier:
    i32* order
    u8* seen
    i32 done, size


cdef inline int expand(
    Frontier* source, const RowView* rows, Frontier* reached, Budget budget
) except -1 nogil:
    cdef i32 x, y
    cdef i64 i
    while source.done < source.size:
        prefetch_rows(rows, source.order + source.done, source.size - source.done)
        x = source.order[source.done]
        source.done += 1
        for i in range(rows.start[x], rows.start[x + 1]):
            y = rows.items[i]
            reached.order[reached.size] = y
            reached.size += 1 - reached.seen[y]
            reached.seen[y] = 1
        spend(budget, row_length(rows, x) + 1)
    return 0


def breadth_first(Instance instance not None, Budget budget):
    """Return candidates and targets, component by component, and where each component starts."""
    cdef i32 n = instance.n_candidates, c, count = 0
    cdef Arena arena = Arena()
    candidate_order = np.empty(<i64>n + 1, np.int32)
    target_order = np.empty(<i64>instance.n_targets + 1, np.int32)
    candidate_starts = np.zeros(<i64>n + 1, np.int32)
    target_starts = np.zeros(<i64>n + 1, np.int32)
    cdef i32* candidate_start = ids_of(candidate_starts, 0)
    cdef i32* target_start = ids_of(target_starts, 0)
    cdef Frontier candidates = Frontier(ids_of(candidate_order, 0), arena.flags(n), 0, 0)
    cdef Frontier targets = Frontier(ids_of(target_order, 0), arena.flags(instance.n_targets), 0, 0)
    with nogil:
        for c in range(n):
            if candidates.seen[c]:
                continue
            candidates.seen[c] = 1
            candidates.order[candidates.size] = c
            candidates.size += 1
            while candidates.done < candidates.size:
                expand(&candidates, &instance.view.covers, &targets, budget)
                expand(&targets, &instance.view.coverers, &candidates, budget)
            count += 1
            candidate_start[count] = candidates.size
            target_start[count] = targets.size
    return (
        candidate_order[:n],
        target_order[:targets.size],
        candidate_starts[:count + 1].copy(),
        target_starts[:count + 1].copy(),
    )
