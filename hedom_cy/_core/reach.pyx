"""Rows for distance-k and total domination, made from closed neighbourhoods."""

from hedom_cy._core.arrays cimport Arena, i32, i64, ids_of, offsets_of
from hedom_cy._core.budget cimport Budget, spend
from hedom_cy._core.rows cimport RowView, row, row_length, view_rows

import numpy as np

from hedom_cy._core.rows import tidy_rows


cdef int gather_ball(
    const RowView* graph, i32 centre, i64 radius, i32* ball, i32* seen_from, Budget budget
) except -1 nogil:
    """List the vertices within `radius` hops, the centre first, and return how many there are."""
    cdef i32 size = 1, done = 0, level_end, k, u, v
    ball[0] = centre
    seen_from[centre] = centre + 1
    while radius and done < size < graph.count:
        radius -= 1
        level_end = size
        while done < level_end:
            v = ball[done]
            done += 1
            for k in range(row_length(graph, v)):
                u = row(graph, v)[k]
                ball[size] = u
                size += seen_from[u] != centre + 1
                seen_from[u] = centre + 1
            spend(budget, row_length(graph, v))
    return size


def ball_sizes(neighbourhoods, centres, i64 radius, Budget budget):
    """The number of vertices within `radius` hops of each of the distinct `centres`."""
    cdef RowView graph
    view_rows(neighbourhoods, &graph)
    cdef i32 n = len(centres), k
    cdef const i32* centre = ids_of(centres, 0)
    sizes = np.zeros(n, np.int64)
    cdef i64* size = offsets_of(sizes, 0)
    cdef Arena arena = Arena()
    cdef i32* ball = arena.ids(graph.count)
    cdef i32* seen_from = arena.ids(graph.count)
    with nogil:
        for k in range(n):
            size[k] = gather_ball(&graph, centre[k], radius, ball, seen_from, budget)
    return sizes


def balls(neighbourhoods, sizes, i64 radius, bint with_centre, Budget budget):
    """Row v: the vertices within `radius` hops of v. `sizes` is what `ball_sizes` gave for all."""
    cdef RowView graph
    view_rows(neighbourhoods, &graph)
    cdef i32 v, k, skipped = not with_centre
    starts = np.concatenate([np.zeros(1, np.int64), np.cumsum(sizes - skipped)])
    cdef const i64* start = offsets_of(starts, graph.count + 1)
    entries = np.empty(start[graph.count], np.int32)
    cdef i32* items = ids_of(entries, 0)
    cdef Arena arena = Arena()
    cdef i32* ball = arena.ids(graph.count)
    cdef i32* seen_from = arena.ids(graph.count)
    with nogil:
        for v in range(graph.count):
            gather_ball(&graph, v, radius, ball, seen_from, budget)
            for k in range(start[v + 1] - start[v]):
                items[start[v] + k] = ball[skipped + k]
    return tidy_rows(starts, entries, budget)
