"""The Lagrangian bound, with multipliers from a first-order method on the linear relaxation.

For any dual values y >= 0, no cover costs less than sum(need * y) - sum over c of max(0, y(c) -
cost(c)), where y(c) adds up the dual values of the targets of c. A row that allows at most its need
has y <= 0. The dual values come from the diagonally preconditioned primal-dual hybrid gradient
method (Pock and Chambolle, 2011).
"""

cimport cython
from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, fabs, sqrt

from hedom_cy._core.arrays cimport Arena, i32, i64, ids_of, reals_of
from hedom_cy._core.budget cimport Budget, may_abandon, should_stop
from hedom_cy._core.instance cimport Incidence, Instance, cost_of
from hedom_cy._core.rows cimport row_length, row_sum

import numpy as np

from hedom_cy._core.rows import by_length

# Each step goes this far past its end point; anything below 2 converges, and sooner than 1 does.
cdef double OVERSHOOT = 1.8
# Beyond pairs, duals that move more slowly than the primal values give a good bound several times
# sooner: by the square of a target's candidates, down to this.
cdef double SLOWEST_DUALS = 0.12


@cython.final
cdef class Relaxation:
    """The linear relaxation of an instance, solved a little further on each call.

    primal : Reals (n_candidates,) and duals : Reals (n_targets,) are written by `improve`.
    needs : Reals (n_targets,), kept and read: how many candidates each needs, if that is not 1
    n_caps : so many of the targets, the last, allow at most their need
    """

    cdef readonly Instance instance
    cdef Arena arena
    cdef readonly object primal, duals
    cdef double* x        # per candidate
    cdef double* leading  # the primal values, pushed on by their last change
    cdef double* dual     # per target
    cdef double* safe_dual
    cdef i32 next_candidate, next_target, first_cap
    cdef object needs, orders
    cdef const double* need
    cdef double balance   # the typical dual over the typical primal value

    def __init__(
        self, Instance instance not None, double typical_cost, Budget budget, needs=None,
        i32 n_caps=0,
    ):
        self.instance, self.first_cap = instance, instance.n_targets - n_caps
        self.arena = Arena()
        self.needs = np.ones(instance.n_targets) if needs is None else needs
        self.need = reals_of(self.needs, instance.n_targets)
        self.primal = np.zeros(instance.n_candidates)
        self.duals = np.zeros(instance.n_targets)
        self.x = reals_of(self.primal, 0)
        self.dual = reals_of(self.duals, 0)
        self.leading = self.arena.reals(instance.n_candidates)
        self.safe_dual = self.arena.reals(instance.n_targets)
        cdef double pace = (2 * instance.n_targets / (instance.n_entries + 1.0)) ** 2
        self.balance = max(SLOWEST_DUALS, min(1.0, pace)) * typical_cost * sqrt(
            (instance.n_candidates + 1.0) / (instance.n_targets + 1.0)
        )
        with nogil:
            self.start_feasible(budget)

    cdef int start_feasible(self, Budget budget) except -1 nogil:
        """Share each cost evenly among its targets, and each target evenly among its candidates."""
        cdef const Incidence* view = &self.instance.view
        cdef i32 c, t, length
        cdef i64 i
        for c in range(view.covers.count):
            self.leading[c] = cost_of(view, c) / max(1, row_length(&view.covers, c))
        for t in range(self.first_cap):
            length = row_length(&view.coverers, t)
            self.dual[t] = INFINITY
            for i in range(view.coverers.start[t], view.coverers.start[t + 1]):
                c = view.coverers.items[i]
                self.dual[t] = min(self.dual[t], self.leading[c])
                self.x[c] += 1.0 / (<double>length * row_length(&view.covers, c))
            self.safe_dual[t] = self.dual[t]
            may_abandon(budget, length)
        return 0

    def take_duals(self, duals):
        """Go on from these, or from 0 where they are below it.

        duals : Reals (n_targets,), read
        """
        cdef i32 t
        np.fmax(duals, 0, out=self.duals)
        self.duals[self.first_cap:] = 0
        with nogil:
            for t in range(self.instance.view.coverers.count):
                self.safe_dual[t] = self.dual[t]

    def improve(self, int n_passes, Budget budget):
        """Finish up to `n_passes`, each O(entries), and return how many. The next call resumes."""
        cdef const Incidence* view = &self.instance.view
        if self.orders is None:
            self.orders = by_length(self.instance.covers), by_length(self.instance.coverers)
        cdef const i32* candidates = ids_of(self.orders[0], 0)
        cdef const i32* targets = ids_of(self.orders[1], 0)
        cdef i32 i = self.next_candidate, j = self.next_target, c, t, length
        cdef double moved, balance = self.balance
        cdef int n_done = 0
        with nogil:
            while n_done < n_passes and not should_stop(budget, 1):
                while i < view.covers.count:
                    c = candidates[i]
                    length = max(1, row_length(&view.covers, c))
                    if should_stop(budget, length // 6 + 2):
                        break
                    moved = row_sum(&view.covers, c, self.dual) - cost_of(view, c)
                    moved = min(1.0, max(0.0, self.x[c] + moved / (balance * length)))
                    self.leading[c] = 2 * moved - self.x[c]
                    self.x[c] += OVERSHOOT * (moved - self.x[c])
                    i += 1
                while i == view.covers.count and j < view.coverers.count:
                    t = targets[j]
                    length = row_length(&view.coverers, t)
                    if should_stop(budget, length // 6 + 2):
                        break
                    moved = self.need[t] - row_sum(&view.coverers, t, self.leading)
                    moved = self.dual[t] + balance * moved / length
                    moved = max(0.0, moved) if t < self.first_cap else min(0.0, moved)
                    self.dual[t] += OVERSHOOT * (moved - self.dual[t])
                    self.safe_dual[t] = moved
                    j += 1
                if i == view.covers.count and j == view.coverers.count:
                    i, j, n_done = 0, 0, n_done + 1
        self.next_candidate, self.next_target = i, j
        return n_done

    def bounds(self, candidate_starts, target_starts, Budget budget):
        """A bound for each component, lowered by more than rounding can have added to it.

        candidate_starts, target_starts : Ids (n_components + 1,), read
        """
        cdef const Incidence* view = &self.instance.view
        cdef i32 n_components = len(candidate_starts) - 1, k, c, t
        cdef const i32* candidate_start = ids_of(candidate_starts, 1)
        cdef const i32* target_start = ids_of(target_starts, n_components + 1)
        found = np.zeros(n_components)
        cdef double* bound = reals_of(found, 0)
        cdef double total, magnitude, paid, n_terms
        with nogil:
            for k in range(n_components):
                total = magnitude = 0
                for t in range(target_start[k], target_start[k + 1]):
                    total += self.need[t] * self.safe_dual[t]
                    magnitude += fabs(self.safe_dual[t]) * (
                        self.need[t] + row_length(&view.coverers, t)
                    )
                for c in range(candidate_start[k], candidate_start[k + 1]):
                    paid = row_sum(&view.covers, c, self.safe_dual)
                    total -= max(0.0, paid - cost_of(view, c))
                    may_abandon(budget, row_length(&view.covers, c))
                # No chain of additions is longer than this, and each errs by half an epsilon.
                n_terms = 4.0 + candidate_start[k + 1] - candidate_start[k]
                n_terms += target_start[k + 1] - target_start[k]
                bound[k] = max(0.0, total - 2 * n_terms * DBL_EPSILON * magnitude)
        return found
