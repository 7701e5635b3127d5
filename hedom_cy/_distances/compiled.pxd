from hedom_cy._core.arrays cimport Arena, i32, i64
from hedom_cy._core.blocks cimport Block


cdef class Index:
    cdef Arena scratch
    cdef readonly object ids
    cdef i32 size
    cdef Block* found
    cdef int hold(self, object ids) except -1
    cdef i32 gather(self, i32 source, i64* steps) except -1 nogil
