"""Who is within so many hops of whom. `graph` is always Rows (n_vertices) of arcs, and is read."""

from libc.string cimport memcpy

from hedom_cy._core.arrays cimport Arena, flags_of, i32, i64, ids_of, offsets_of, u8
from hedom_cy._core.budget cimport Budget, count_steps, may_abandon
from hedom_cy._core.rows cimport RowView, row, row_length, view_rows

import numpy as np

from hedom_cy._core.types import Rows


cdef struct Nearest:
    # How many hops the two best earlier searches still had to go at a vertex, plus one.
    i32 first, second


cdef struct Explorer:
    RowView graph
    i32 radius
    i32* ball
    i32* seen_from
    Nearest* nearest  # NULL unless balls are thinned
    i64 steps


cdef inline bint improves(Nearest* nearest, i32 hops_left) noexcept nogil:
    if hops_left < nearest.second:
        return False
    nearest.second = min(nearest.first, hops_left + 1)
    nearest.first = max(nearest.first, hops_left + 1)
    return True


cdef i32 gather_ball(Explorer* explorer, i32 centre) noexcept nogil:
    """List the vertices within reach, the centre first, and return how many there are."""
    cdef const RowView* graph = &explorer.graph
    cdef i32* ball = explorer.ball
    cdef i32* seen_from = explorer.seen_from
    cdef i32 size = 1, done = 0, hops_left = explorer.radius, level_end, k, u, v
    ball[0] = centre
    seen_from[centre] = centre + 1
    while hops_left and done < size:
        level_end = size
        while done < level_end and size < graph.count:
            v = ball[done]
            done += 1
            if explorer.nearest != NULL and not improves(&explorer.nearest[v], hops_left):
                continue
            for k in range(row_length(graph, v)):
                u = row(graph, v)[k]
                ball[size] = u
                size += seen_from[u] != centre + 1
                seen_from[u] = centre + 1
            explorer.steps += row_length(graph, v)
        done = level_end
        hops_left -= 1
    explorer.steps += size
    return size


cdef i32 keep_wanted(i32* ball, i32 first, i32 size, const i32* new_ids) noexcept nogil:
    cdef i32 k, kept = 0
    for k in range(first, size):
        ball[kept] = new_ids[ball[k]]
        kept += ball[kept] >= 0
    return kept


def balls(
    graph, centres, new_ids, i32 radius, bint with_centre, bint thinned, double most_entries,
    double free_steps, Budget budget,
):
    """For each centre, an unsorted row of the vertices within `radius` hops.

    `thinned` stops a search wherever two earlier ones had as far to go. Each vertex that some ball
    holds is then still in one, and the time is near linear whatever the radius.
    It is not abandoned within `free_steps`, and raises MemoryError past `most_entries`.

    centres : Ids (any length, distinct), read
    new_ids : Ids (n_vertices,), read: what each vertex is called in a row, or -1 to leave it out
    """
    cdef Explorer explorer
    view_rows(graph, &explorer.graph)
    cdef i32 n = len(centres), n_vertices = explorer.graph.count, done = 0, size = -1
    cdef const i32* centre = ids_of(centres, 0)
    cdef const i32* new_id = ids_of(new_ids, n_vertices)
    cdef Arena arena = Arena()
    explorer.radius = radius
    explorer.ball, explorer.seen_from = arena.ids(n_vertices), arena.ids(n_vertices)
    explorer.nearest = <Nearest*>arena.zeros(n_vertices, sizeof(Nearest)) if thinned else NULL
    starts, entries = np.zeros(<i64>n + 1, np.int64), np.empty(0, np.int32)
    cdef i64* start = offsets_of(starts, 0)
    cdef i32* items
    cdef i64 capacity
    while done < n:
        if start[done] > most_entries:
            raise MemoryError
        capacity = start[done] + start[done] // 4 + 4 * <i64>n_vertices
        entries.resize(capacity, refcheck=False)
        items = ids_of(entries, 0)
        with nogil:
            while done < n and start[done] + n_vertices <= capacity:
                explorer.steps = 0
                size = gather_ball(&explorer, centre[done])
                size = keep_wanted(explorer.ball, not with_centre, size, new_id)
                memcpy(items + start[done], explorer.ball, size * sizeof(i32))
                start[done + 1] = start[done] + size
                done += 1
                free_steps -= explorer.steps
                if free_steps >= 0:
                    count_steps(budget, explorer.steps)
                else:
                    may_abandon(budget, explorer.steps)
    entries.resize(start[n], refcheck=False)
    return Rows(starts, entries)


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
