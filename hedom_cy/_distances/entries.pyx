"""Passes over a table of distances.

`table` is Rows (n_targets) of candidates in any order, with repeats, and `numbers` is Reals
(n_entries,). Both are read.
"""

from libc.math cimport INFINITY, isfinite

from hedom_cy._core.arrays cimport flags_of, i32, i64, ids_of, offsets_of, reals_of, u8
from hedom_cy._core.budget cimport Budget, count_steps
from hedom_cy._core.rows cimport RowView, row_length, view_rows

import numpy as np

from hedom_cy._core.types import Rows


def entries_within(table, numbers, double limit):
    """Return the rows of the entries that are at most the limit, in their order."""
    cdef RowView rows
    view_rows(table, &rows)
    cdef const double* number = reals_of(numbers, len(table.items))
    starts, entries = np.zeros(len(table.start), np.int64), np.empty(len(numbers) + 1, np.int32)
    cdef i64* start = offsets_of(starts, 0)
    cdef i32* items = ids_of(entries, 0)
    cdef i64 count = 0, i
    cdef i32 t
    with nogil:
        for t in range(rows.count):
            for i in range(rows.start[t], rows.start[t + 1]):
                items[count] = rows.items[i]
                count += number[i] <= limit
            start[t + 1] = count
    entries.resize(count, refcheck=False)
    return Rows(starts, entries)


def least_entries(table, numbers, chosen, i32 count, double limit, Budget budget):
    """Return each target's `count` nearest chosen candidates and their numbers, row by row.

    Ties go to the lesser id. Where there are too few within the limit, the ids are -1.

    chosen : Flags (n_candidates,), read
    """
    cdef RowView rows
    view_rows(table, &rows)
    cdef const double* number = reals_of(numbers, len(table.items))
    count = max(1, count)
    cdef const u8* is_chosen = flags_of(chosen, 0)
    found = np.full(<i64>rows.count * count, -1, np.int32)
    least = np.full(len(found), INFINITY)
    cdef i32* ids = ids_of(found, 0)
    cdef double* kept = reals_of(least, 0)
    cdef i32 t, c, k
    cdef i64 i
    with nogil:
        for t in range(rows.count):
            for i in range(rows.start[t], rows.start[t + 1]):
                c = rows.items[i]
                if not is_chosen[c] or number[i] > min(limit, kept[count - 1]):
                    continue
                k = 0
                while k < count - 1 and ids[k] != c:  # it replaces its own repeat, or else the last
                    k += 1
                if number[i] > kept[k] or (number[i] == kept[k] and c >= ids[k]):
                    continue
                while k and (
                    kept[k - 1] > number[i] or (kept[k - 1] == number[i] and ids[k - 1] > c)
                ):
                    kept[k], ids[k], k = kept[k - 1], ids[k - 1], k - 1
                kept[k], ids[k] = number[i], c
            ids, kept = ids + count, kept + count
            count_steps(budget, 1 + row_length(&rows, t) // 8)
    return found.reshape(-1, count), least.reshape(-1, count)


def table_of_edges(ends, numbers, double sign, i32 n, own, bint mirrored):
    """Return a table and its numbers, with the least number of each pair. Loops are left out.

    ends : Ids (2 * n_edges,), read: a candidate and a target for each edge
    numbers : Reals (n_edges,), read: an edge counts if this is finite, with it times `sign`
    own : the number from each vertex to itself, or None for no such entries
    """
    cdef i64 n_edges = len(numbers), i, first, end = 0, count = 0
    cdef const i32* pair = ids_of(ends, 2 * n_edges)
    cdef const double* number = reals_of(numbers, 0)
    cdef bint has_selves = own is not None
    cdef double own_number = own or 0
    starts, places = np.full(n + 1, has_selves, np.int64), np.full(n, -1, np.int64)
    cdef i64* start = offsets_of(starts, 0)
    cdef i64* place = offsets_of(places, 0)
    cdef i32 side, t, c
    with nogil:
        for i in range(n_edges):
            if pair[2 * i] != pair[2 * i + 1] and isfinite(number[i]):
                start[pair[2 * i + 1]] += 1
                start[pair[2 * i]] += mirrored
    starts[1:], starts[0] = np.cumsum(starts[:n]), 0
    entries, kept = np.empty(starts[n], np.int32), np.empty(starts[n])
    cdef i32* items = ids_of(entries, 0)
    cdef double* least = reals_of(kept, 0)
    with nogil:
        for t in range(n if has_selves else 0):
            items[start[t]], least[start[t]], start[t] = t, own_number, start[t] + 1
        for i in range(n_edges):
            if pair[2 * i] != pair[2 * i + 1] and isfinite(number[i]):
                for side in range(1 + mirrored):
                    t, c = pair[2 * i + 1 - side], pair[2 * i + side]
                    items[start[t]], least[start[t]], start[t] = c, sign * number[i], start[t] + 1
        for t in range(n):  # each start has moved to the end of its row
            first, end, start[t] = end, start[t], count
            for i in range(first, end):
                c = items[i]
                if place[c] >= start[t]:
                    least[place[c]] = min(least[place[c]], least[i])
                else:
                    items[count], least[count], place[c], count = c, least[i], count, count + 1
        start[n] = count
    entries.resize(count, refcheck=False)
    kept.resize(count, refcheck=False)
    return Rows(starts, entries), kept
