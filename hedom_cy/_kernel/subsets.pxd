from hedom_cy._core.arrays cimport i32
from hedom_cy._kernel.workspace cimport Draft


cdef bint drop_if_dominated(Draft* draft, i32 c) noexcept nogil
cdef bint drop_if_overpriced(Draft* draft, i32 c) noexcept nogil
cdef bint drop_implied_targets(Draft* draft, i32 t) noexcept nogil
