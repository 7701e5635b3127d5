"""The cover state: a set of chosen candidates, and who covers each target."""

cimport cython

from hedom_cy._core.arrays cimport LOOKAHEAD, flags_of, i64, ids_of, prefetch
from hedom_cy._core.budget cimport Budget, may_abandon
from hedom_cy._core.rows cimport RowView

import numpy as np


@cython.final
cdef class CoverState:
    """Starts from a copy of `chosen`, which need not cover everything.

    chosen : Flags (n_candidates,), read
    """

    def __init__(self, Instance instance not None, chosen, Budget budget):
        cdef const u8* wanted = flags_of(chosen, instance.n_candidates)
        cdef const RowView* coverers = &instance.view.coverers
        cdef i32 t, c, count, owners
        cdef i64 i
        self.instance = instance
        self.arena = Arena()
        self.chosen = chosen.copy()
        self.view.instance = &instance.view
        self.view.tally = <Tally*>self.arena.zeros(instance.n_targets, sizeof(Tally))
        self.losses = np.zeros(instance.n_candidates, np.int32)
        self.view.loss = ids_of(self.losses, 0)
        self.view.chosen = flags_of(self.chosen, 0)
        # Target by target, the only scattered reads are of one-byte flags.
        with nogil:
            for t in range(coverers.count):
                count = owners = 0
                for i in range(coverers.start[t], coverers.start[t + 1]):
                    if i + 4 * LOOKAHEAD < instance.n_entries:
                        prefetch(&wanted[coverers.items[i + 4 * LOOKAHEAD]])
                    c = coverers.items[i]
                    count += wanted[c]
                    owners ^= c & -<i32>wanted[c]
                self.view.tally[t].count = count
                self.view.tally[t].owners = owners
                may_abandon(budget, row_length(coverers, t) + 1)
            for t in range(coverers.count):
                count = self.view.tally[t].count == 1
                self.view.loss[self.view.tally[t].owners & -count] += count
                may_abandon(budget, 1)
