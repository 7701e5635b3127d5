"""Connected pieces and cut vertices. `graph` is Rows (n_vertices) of edges both ways, read."""

from hedom_cy._core.arrays cimport Arena, flags_of, i32, i64, ids_of, u8
from hedom_cy._core.budget cimport Budget, count_steps
from hedom_cy._core.rows cimport RowView, row, row_length, view_rows

import numpy as np


def label_pieces(graph, kept, Budget budget):
    """For each kept vertex, the first of those that it is connected to through kept ones; else -1.

    kept : Flags (n_vertices,), read
    """
    cdef RowView edges
    view_rows(graph, &edges)
    cdef i32 n = edges.count, first, v, k, u, size, done
    cdef const u8* is_kept = flags_of(kept, n)
    labels = np.full(n, -1, np.int32)
    cdef i32* label = ids_of(labels, 0)
    cdef Arena arena = Arena()
    cdef i32* queue = arena.ids(n)
    with nogil:
        for first in range(n):
            if not is_kept[first] or label[first] >= 0:
                continue
            queue[0], label[first], size, done = first, first, 1, 0
            while done < size:
                v, done = queue[done], done + 1
                for k in range(row_length(&edges, v)):
                    u = row(&edges, v)[k]
                    if is_kept[u] and label[u] < 0:
                        queue[size], label[u], size = u, first, size + 1
                count_steps(budget, row_length(&edges, v) + 1)
    return labels


cdef struct Visit:
    i32 number, low, parent, next_edge
    i32 n_below, n_cut_off  # marked vertices in its subtree, and in the parts that it cuts off
    i32 n_sides


def separators(graph, marked, Budget budget):
    """Flag each vertex whose removal would leave marked vertices in two pieces of its component.

    marked : Flags (n_vertices,), read
    """
    cdef RowView edges
    view_rows(graph, &edges)
    cdef i32 n = edges.count, root, v, u, k, count = 0, first
    cdef const u8* is_marked = flags_of(marked, n)
    flags = np.zeros(n, bool)
    cdef u8* separates = flags_of(flags.view(np.uint8), 0)
    cdef Arena arena = Arena()
    cdef Visit* visits = <Visit*>arena.zeros(n, sizeof(Visit))
    cdef i32* order = arena.ids(n)
    cdef Visit* here
    cdef Visit* above
    cdef i64 n_rest
    with nogil:
        for root in range(n):
            if visits[root].number:
                continue
            v, first, order[count], count = root, count, root, count + 1
            visits[root] = Visit(count, count, -1, 0, is_marked[root], 0, 0)
            while v >= 0:
                here = visits + v
                if here.next_edge < row_length(&edges, v):
                    u, here.next_edge = row(&edges, v)[here.next_edge], here.next_edge + 1
                    if visits[u].number:
                        here.low = min(here.low, visits[u].number)
                    else:
                        order[count], count = u, count + 1
                        visits[u] = Visit(count, count, v, 0, is_marked[u], 0, 0)
                        v = u
                    continue
                count_steps(budget, row_length(&edges, v) + 1)
                v = here.parent
                if v >= 0:
                    above = visits + v
                    above.low = min(above.low, here.low)
                    above.n_below += here.n_below
                    if here.low >= above.number:
                        above.n_cut_off += here.n_below
                        above.n_sides += here.n_below > 0
            for k in range(first, count):
                v = order[k]
                n_rest = visits[root].n_below - visits[v].n_cut_off - is_marked[v]
                separates[v] = visits[v].n_sides + (n_rest > 0) > 1
    return flags


def spanning_forest(graph, preferred, Budget budget):
    """Every vertex's parent, or -1.

    A vertex that is not preferred gets children only when no preferred one has any left to get.

    preferred : Flags (n_vertices,), read
    """
    cdef RowView edges
    view_rows(graph, &edges)
    cdef i32 n = edges.count, size = 0, v, u, k, root, side
    cdef const u8* is_preferred = flags_of(preferred, n)
    parents = np.full(n, -1, np.int32)
    cdef i32* parent = ids_of(parents, 0)
    cdef Arena arena = Arena()
    cdef i32* order = arena.ids(n)
    cdef u8* is_seen = arena.flags(n)
    cdef i32[2] done = [0, 0]  # how far along the order the others, and the preferred, have got
    cdef int only_preferred
    with nogil:
        for only_preferred in range(1, -1, -1):
            for root in range(n):
                if is_seen[root] or is_preferred[root] < only_preferred:
                    continue
                order[size], is_seen[root], size = root, True, size + 1
                while done[0] < size or done[1] < size:
                    side = done[1] < size
                    v = order[done[side]]
                    done[side] += 1
                    for k in range(row_length(&edges, v) if is_preferred[v] == side else 0):
                        u = row(&edges, v)[k]
                        if not is_seen[u]:
                            order[size], is_seen[u], parent[u], size = u, True, v, size + 1
                    count_steps(budget, row_length(&edges, v) // 2 + 1)
    return parents


def peeling_rounds(parents, kept, anchors):
    """When each vertex of a forest goes, if each round takes all leaves but the anchors.

    The first round is 0, and a vertex that stays has n_vertices.

    parents : Ids (n_vertices,), read: -1 for a root
    kept, anchors : Flags (n_vertices,), read; what is not kept stays out of it
    """
    cdef i32 n = len(parents), size = 0, done = 0, v, u
    cdef const i32* parent = ids_of(parents, 0)
    cdef const u8* is_kept = flags_of(kept, n)
    cdef const u8* is_anchor = flags_of(anchors, n)
    rounds = np.full(n, n, np.int32)
    cdef i32* round_of = ids_of(rounds, 0)
    cdef Arena arena = Arena()
    cdef i32* degree = arena.ids(n)
    cdef i32* neighbours = arena.ids(n)  # their XOR, which names a leaf's only one
    cdef i32* queue = arena.ids(n)
    with nogil:
        for v in range(n):
            u = parent[v]
            if u >= 0 and is_kept[u] and is_kept[v]:
                degree[v], degree[u] = degree[v] + 1, degree[u] + 1
                neighbours[v], neighbours[u] = neighbours[v] ^ u, neighbours[u] ^ v
        for v in range(n):
            if degree[v] <= 1 and is_kept[v] and not is_anchor[v]:
                queue[size], round_of[v], size = v, 0, size + 1
        while done < size:
            v, done = queue[done], done + 1
            if degree[v]:
                u = neighbours[v]
                degree[u], neighbours[u] = degree[u] - 1, neighbours[u] ^ v
                if degree[u] == 1 and not is_anchor[u]:
                    queue[size], round_of[u], size = u, round_of[v] + 1, size + 1
    return rounds
