from hedom_cy._core.arrays cimport i32
from hedom_cy._kernel.workspace cimport Kernel


cdef bint fold(Kernel* kernel, i32 v) noexcept nogil
cdef bint fold_twins(Kernel* kernel, i32 v) noexcept nogil
