from hedom_cy._core.arrays cimport i32
from hedom_cy._kernel.workspace cimport Draft


cdef bint fold(Draft* draft, i32 v) noexcept nogil
