cimport cython

from hedom_cy._core.arrays cimport i32, i64
from hedom_cy._core.rows cimport RowView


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


cdef inline double negligible_cost(Instance instance) except -1:
    """What a free candidate counts as costing, in a ratio."""
    return 1 if instance.costs is None else 1e-9 * instance.costs.max(initial=0) + 1e-280
