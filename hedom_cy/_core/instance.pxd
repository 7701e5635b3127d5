cimport cython

from hedom_cy._core.arrays cimport i32, i64
from hedom_cy._core.rows cimport RowView, row, row_length


cdef struct Incidence:
    RowView covers      # candidate -> the targets it covers
    RowView coverers    # target -> the candidates that cover it
    const double* cost  # NULL when every candidate costs 1


@cython.final
cdef class Instance:
    cdef Incidence view
    cdef readonly object covers, coverers, costs
    cdef readonly i32 n_candidates, n_targets
    cdef readonly i64 n_entries
    cdef readonly bint whole_costs


cdef inline double cost_of(const Incidence* instance, i32 candidate) noexcept nogil:
    return 1.0 if instance.cost == NULL else instance.cost[candidate]


cdef inline i32 partner(const Incidence* instance, i32 c, i32 k) noexcept nogil:
    """The other candidate of c's k-th target, or -1 if that is no pair."""
    cdef i32 t = row(&instance.covers, c)[k]
    cdef const i32* ends = row(&instance.coverers, t)
    return ends[0] ^ ends[1] ^ c if row_length(&instance.coverers, t) == 2 else -1


cdef inline double negligible_cost(Instance instance) except -1:
    """What a free candidate counts as costing, in a ratio."""
    return 1 if instance.costs is None else 1e-9 * instance.costs.max(initial=0) + 1e-280
