"""The covering instance: the one problem that every algorithm solves."""

cimport cython

from hedom_cy._core.arrays cimport flags_of, ids_of, reals_of, u8
from hedom_cy._core.budget cimport Budget, may_abandon
from hedom_cy._core.rows cimport view_rows

import numpy as np

from hedom_cy._core.rows import select, transpose
from hedom_cy._core.sums import are_whole


@cython.final
cdef class Instance:
    """Candidates with costs, targets, and "covers" in both directions. Never changed.

    covers : Rows (n_candidates), kept and read
    coverers : Rows (n_targets), kept and read
    costs : Reals (n_candidates,) or None, kept and read
    """

    def __init__(self, covers, coverers, costs=None):
        self.covers = covers
        self.coverers = coverers
        self.costs = costs
        view_rows(covers, &self.view.covers)
        view_rows(coverers, &self.view.coverers)
        self.n_candidates = self.view.covers.count
        self.n_targets = self.view.coverers.count
        self.n_entries = self.view.covers.start[self.n_candidates]
        self.whole_costs = True
        if costs is not None:
            self.view.cost = reals_of(costs, self.n_candidates)
            self.whole_costs = are_whole(costs)

    def restrict(self, candidates, targets, Budget budget):
        """The instance on these candidates and targets, renumbered in the order given.

        candidates, targets : Ids (any length, distinct), read
        """
        coverers = select(self.coverers, targets, candidates, self.n_candidates, budget)
        costs = None if self.costs is None else self.costs[candidates]
        return Instance(transpose(coverers, len(candidates), budget), coverers, costs)

    def cost(self, chosen):
        """chosen : Flags (n_candidates,), read"""
        if self.costs is None:
            return float(np.count_nonzero(chosen))
        return float(self.costs[chosen.view(bool)].sum())

    def mean_cost(self, chosen):
        """chosen : Flags (n_candidates,), read"""
        return self.cost(chosen) / max(1, np.count_nonzero(chosen))

    def counts(self, chosen, Budget budget):
        """For each target, how many chosen candidates cover it.

        chosen : Flags (n_candidates,), read
        """
        cdef const u8* is_chosen = flags_of(chosen, self.n_candidates)
        counts = np.zeros(self.n_targets, np.int32)
        cdef i32* count = ids_of(counts, 0)
        cdef const RowView* covers = &self.view.covers
        cdef i32 c
        cdef i64 i
        with nogil:
            for c in range(self.n_candidates):
                if is_chosen[c]:
                    for i in range(covers.start[c], covers.start[c + 1]):
                        count[covers.items[i]] += 1
                    may_abandon(budget, covers.start[c + 1] - covers.start[c])
        return counts

    def covered(self, chosen, Budget budget):
        """A flag for each target, worked out afresh from the rows.

        chosen : Flags (n_candidates,), read
        """
        cdef const u8* is_chosen = flags_of(chosen, self.n_candidates)
        flags = np.zeros(self.n_targets, np.uint8)
        cdef u8* is_covered = flags_of(flags, 0)
        cdef const RowView* covers = &self.view.covers
        cdef i32 c
        cdef i64 i
        with nogil:
            for c in range(self.n_candidates):
                if is_chosen[c]:
                    for i in range(covers.start[c], covers.start[c + 1]):
                        is_covered[covers.items[i]] = 1
                    may_abandon(budget, covers.start[c + 1] - covers.start[c])
        return flags
