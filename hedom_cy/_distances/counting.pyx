"""How many chosen vertices reach each target, where that has to be known only up to its need.

A search from each chosen vertex is quick if they are few, and a search back from each target if
they are many. The two take turns, and whichever ends first has the answer.

Borrows from paths.pyx: Paths.
"""

from hedom_cy._core.arrays cimport Arena, flags_of, i32, i64, ids_of, u8
from hedom_cy._core.budget cimport Budget, count_steps
from hedom_cy._core.heap cimport Keyed, pop

import numpy as np

# A step back, through a heap, takes about as long as so many forward.
cdef i64 FORWARD_PER_BACK = 8


cdef struct Witness:
    # So many chosen vertices lie within this distance of a vertex.
    i64 distance
    i32 count


cdef i32 count_back(
    Paths back, i32 target, i32 need, const u8* chosen, Witness* witnesses, i64* steps
) except -1 nogil:
    cdef Keyed nearest
    cdef Witness known
    cdef i32 count = 0
    back.begin(target)
    while back.heap.size:
        nearest = pop(&back.heap)
        if nearest.key > back.distances[nearest.item]:
            continue
        known = witnesses[nearest.item]
        if known.count >= need + back.total and nearest.key + known.distance <= back.limit:
            witnesses[target] = Witness(nearest.key + known.distance, known.count)
            return need
        count += chosen[nearest.item]
        if count == need + back.total:  # with `total`, one of them may be the one that asks
            witnesses[target] = Witness(nearest.key, count)
            return need
        back.expand(nearest, steps)
    return count - (chosen[target] if back.total else 0)


def count_up_to(Paths out not None, Paths back not None, chosen, needs, Budget budget):
    """A count below a vertex's need is exact. `back` has the arcs of `out`, reversed.

    chosen : Flags (n_vertices,), read
    needs : Ids (n_vertices,), read
    """
    cdef i32 n = out.arcs.count, n_sent = 0, n_asked = 0, k, v
    cdef const u8* is_chosen = flags_of(chosen, n)
    cdef const i32* need = ids_of(needs, n)
    counts, sources = np.zeros(n, np.int32), np.flatnonzero(chosen).astype(np.int32)
    # Scattered sources soon meet most needs, and a hub is a witness for many.
    np.random.default_rng(0).shuffle(sources)
    targets = np.argsort(-np.diff(back.kept[0].start), kind="stable").astype(np.int32)
    cdef i32* count = ids_of(counts, 0)
    cdef const i32* source = ids_of(sources, 0)
    cdef const i32* target = ids_of(targets, 0)
    cdef Arena arena = Arena()
    cdef Witness* witnesses = <Witness*>arena.zeros(n, sizeof(Witness))
    cdef u8* is_final = arena.flags(n)
    cdef i32 n_sources = len(sources)
    cdef i64 steps, lead = 0
    with nogil:
        while n_sent < n_sources and n_asked < n:
            steps = 1
            if lead <= 0:
                for k in range(out.gather(source[n_sent], &steps)):
                    count[out.ball[k]] += 1 - is_final[out.ball[k]]
                n_sent, lead = n_sent + 1, lead + steps
            else:
                v = target[n_asked]
                if count[v] < need[v]:
                    count[v] = count_back(back, v, need[v], is_chosen, witnesses, &steps)
                is_final[v], n_asked, lead = True, n_asked + 1, lead - FORWARD_PER_BACK * steps
            count_steps(budget, steps)
    return counts
