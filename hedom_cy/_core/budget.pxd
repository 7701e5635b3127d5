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
    cdef char[128] padding  # or two threads' budgets would share a cache line
    cdef int check(self) except -1 nogil
    cdef int abandon(self) except -1 nogil
    cdef bint is_cancelled(self) noexcept nogil
    cdef void limit_work(self, double work_limit) noexcept nogil
    cdef double used(self) noexcept nogil


# Every long loop counts its steps in one of three ways. Each also lets signal handlers and the
# callback run, so each can raise KeyboardInterrupt.

cdef inline int should_stop(Budget budget, i64 steps) except -1 nogil:
    """For a loop that leaves something of use wherever it stops. The caller must act on it."""
    budget.work += steps
    if budget.work >= budget.next_check:
        return budget.check()
    return budget.over


cdef inline int may_abandon(Budget budget, i64 steps) except -1 nogil:
    """For work of no use unless it is finished: a strict budget that is over raises OutOfBudget."""
    if should_stop(budget, steps) and budget.is_strict:
        budget.abandon()
    return 0


cdef inline int count_steps(Budget budget, i64 steps) except -1 nogil:
    """For a loop that cannot be left halfway. It must be linear in the instance."""
    should_stop(budget, steps)
    return 0
