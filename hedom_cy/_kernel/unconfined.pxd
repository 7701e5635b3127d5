from hedom_cy._core.arrays cimport i32, u8
from hedom_cy._kernel.workspace cimport Kernel


cdef bint take_if_unconfined(Kernel* kernel, i32 v, u8* verdict) noexcept nogil
