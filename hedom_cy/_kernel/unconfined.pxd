from hedom_cy._core.arrays cimport i32, u8
from hedom_cy._kernel.workspace cimport Draft


cdef bint take_if_unconfined(Draft* draft, i32 v, u8* verdict) noexcept nogil
