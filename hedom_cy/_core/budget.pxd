cimport cython

from hedom_cy._core.arrays cimport i64


@cython.final
cdef class Watch:
    cdef public bint stopped
    cdef object observer
    cdef unsigned long owner_thread
    cdef double next_poll


@cython.final
cdef class Budget:
    cdef readonly i64 work
    cdef readonly double work_limit, started, deadline
    cdef readonly Watch watch
    cdef Budget parent
    cdef i64 next_check
    cdef bint over, is_strict
    cdef int check(self) except -1 nogil
    cdef double used(self) noexcept nogil


cdef inline int spend(Budget budget, i64 steps) except -1 nogil:
    """Count steps and say whether the budget is over. KeyboardInterrupt is raised from here."""
    budget.work += steps
    if budget.work >= budget.next_check:
        return budget.check()
    return budget.over
