"""An answer from no lists at all: only the balls of the vertices that are picked get searched.

Borrows from paths.pyx: Paths.
"""

cimport cython

from hedom_cy._core.arrays cimport flags_of, i32, i64, ids_of, reals_of, u8
from hedom_cy._core.budget cimport Budget, may_abandon
from hedom_cy._core.buffer cimport release
from hedom_cy._core.heap cimport Heap, Keyed, pop, push

import numpy as np


@cython.final
cdef class Picking:
    """A choice of vertices, and the value of the targets that it leaves short.

    With `thinning`, as in `Paths.balls`, it counts only that far, and cannot trim.

    needs : Ids (n_vertices,), read: 0 for what is no target
    values : Reals (n_vertices,), kept and read: 0 likewise
    """

    cdef Paths out
    cdef object kept
    cdef readonly object chosen
    cdef u8* is_chosen
    cdef i32* deficit
    cdef const double* value
    cdef double missed
    cdef Heap heap

    def __init__(self, Paths out not None, needs, values, i32 thinning):
        out.thin(thinning)
        self.out, self.chosen = out, np.zeros(out.arcs.count, np.uint8)
        deficits = np.array(needs, np.int32)
        self.kept, self.missed = (deficits, values), values.sum()
        self.is_chosen, self.deficit = flags_of(self.chosen, 0), ids_of(deficits, out.arcs.count)
        self.value = reals_of(values, out.arcs.count)

    def __dealloc__(self):
        release(&self.heap.space)

    cdef int pick(self, i32 v, Budget budget) except -1 nogil:
        cdef i64 steps = 0
        cdef i32 k, size = self.out.gather(v, &steps)
        cdef const i32* ball = self.out.ball
        cdef i32* deficit = self.deficit
        for k in range(size):
            deficit[ball[k]] -= 1
            if deficit[ball[k]] == 0:
                self.missed -= self.value[ball[k]]
        self.is_chosen[v] = True
        return may_abandon(budget, steps)

    def fill(
        self, Paths back not None, targets, ranks, costs, double most_cost, double most_missed,
        Budget budget,
    ):
        """Give each target in turn all that it lacks, until little enough is missed or it is dear.

        targets : Ids (any length), read
        ranks : Ids (n_vertices,), read: the lowest go first, and of those the nearest; -1 never
        costs : Reals (n_vertices,), read
        """
        cdef const i32* target = ids_of(targets, 0)
        cdef const i32* rank = ids_of(ranks, back.arcs.count)
        cdef const double* cost = reals_of(costs, back.arcs.count)
        cdef double cheapest = costs[ranks >= 0].min(initial=np.inf)
        cdef i32 n = len(targets), i, k, t, v
        cdef i64 steps
        with nogil:
            for i in range(n):
                t = target[i]
                if self.missed <= most_missed:
                    break
                if self.deficit[t] <= 0 or self.deficit[t] * cheapest > most_cost:
                    continue
                steps = self.heap.size = 0
                for k in range(back.gather(t, &steps)):
                    v = back.ball[k]
                    if rank[v] >= 0 and not self.is_chosen[v]:
                        push(&self.heap, Keyed(rank[v], v, k))
                may_abandon(budget, steps + self.heap.size)
                while self.heap.size and self.deficit[t] > 0 and most_cost >= 0:
                    v = pop(&self.heap).item
                    most_cost -= cost[v]
                    if most_cost >= 0:
                        self.pick(v, budget)

    def trim(self, order, double most_missed, Budget budget):
        """Drop each of these that no target needs, or whose loss leaves little enough missed.

        order : Ids (any length, chosen), read
        """
        cdef const i32* listed = ids_of(order, 0)
        cdef const i32* ball = self.out.ball
        cdef i32* deficit = self.deficit
        cdef i32 n = len(order), i, k, size
        cdef i64 steps
        cdef double loss, room
        with nogil:
            for i in range(n):
                steps, loss, room = 0, 0, max(0.0, most_missed - self.missed)
                size = self.out.gather(listed[i], &steps)
                for k in range(size):
                    if deficit[ball[k]] == 0:
                        loss += self.value[ball[k]]
                        if loss > room:
                            break
                else:
                    for k in range(size):
                        deficit[ball[k]] += 1
                    self.is_chosen[listed[i]] = False
                    self.missed += loss
                may_abandon(budget, steps)
