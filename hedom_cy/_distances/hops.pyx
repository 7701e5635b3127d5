"""Who is within so many hops of whom. `graph` is always Rows (n_vertices) of arcs, and is read."""

from hedom_cy._core.arrays cimport Arena, flags_of, i32, i64, u8
from hedom_cy._core.budget cimport Budget, count_steps
from hedom_cy._core.rows cimport RowView, row, row_length, view_rows

import numpy as np


def dominated_within(graph, chosen, i32 radius, bint total, Budget budget):
    """Flag the vertices within `radius` hops of a chosen one (another one, if `total`).

    One search from all chosen vertices at once. With `total`, each vertex passes on the first two.

    chosen : Flags (n_vertices,), read
    """
    cdef RowView arcs
    view_rows(graph, &arcs)
    cdef i32 n = arcs.count, v, u, k, source = 0
    cdef const u8* is_chosen = flags_of(chosen, n)
    visits = np.zeros(n, np.uint8)
    cdef u8* n_visits = flags_of(visits, 0)
    cdef Arena arena = Arena()
    cdef i32* queue = arena.ids(<i64>n << total)
    cdef i32* sources = arena.ids(2 * <i64>n * total)
    cdef i32* first_source = arena.ids(n * total)
    cdef i64 size = 0, done = 0, level_end
    with nogil:
        for v in range(n):
            n_visits[v] = is_chosen[v]
            queue[size] = v
            if total:
                sources[size] = first_source[v] = v
            size += is_chosen[v]
        while radius and done < size:
            radius -= 1
            level_end = size
            while done < level_end:
                v = queue[done]
                if total:
                    source = sources[done]
                done += 1
                for k in range(row_length(&arcs, v)):
                    u = row(&arcs, v)[k]
                    if not total:
                        queue[size] = u
                        size += 1 - n_visits[u]
                        n_visits[u] = 1
                    elif n_visits[u] == 0 or (n_visits[u] == 1 and first_source[u] != source):
                        queue[size] = u
                        sources[size] = first_source[u] = source
                        size += 1
                        n_visits[u] += 1
                count_steps(budget, row_length(&arcs, v))
    return (visits > chosen).view(np.uint8) if total else visits
