from hedom_cy._core.arrays cimport i32
from hedom_cy._kernel.workspace cimport Kernel


cdef bint drop_if_dominated(Kernel* kernel, i32 c) noexcept nogil
cdef bint drop_if_overpriced(Kernel* kernel, i32 c) noexcept nogil
cdef bint drop_implied_targets(Kernel* kernel, i32 t) noexcept nogil
