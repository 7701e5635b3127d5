"""Checked pointers into NumPy arrays.

Memoryviews live here alone: each module that uses one takes seconds longer to compile.
"""

cimport cython

import numpy as np


cdef int require_length(i64 found, i64 needed) except -1:
    if found < needed:
        raise ValueError(f"an array of {found} items was passed where {needed} are needed")
    return 0


cdef i32* ids_of(object array, i64 length) except NULL:
    cdef const i32[::1] view = array
    require_length(view.shape[0], length)
    return <i32*>&view[0]


cdef i64* offsets_of(object array, i64 length) except NULL:
    cdef const i64[::1] view = array
    require_length(view.shape[0], length)
    return <i64*>&view[0]


cdef u8* flags_of(object array, i64 length) except NULL:
    cdef const u8[::1] view = array
    require_length(view.shape[0], length)
    return <u8*>&view[0]


cdef double* reals_of(object array, i64 length) except NULL:
    cdef const double[::1] view = array
    require_length(view.shape[0], length)
    return <double*>&view[0]


@cython.final
cdef class Arena:
    """Zeroed scratch space that lives as long as the arena, so an exception leaks nothing."""

    def __cinit__(self):
        self.blocks = []

    cdef void* zeros(self, i64 count, size_t item_size) except NULL:
        # One spare item lets a branch-free loop write just past its last kept entry.
        block = np.zeros((count + 1) * <i64>item_size, np.uint8)
        self.blocks.append(block)
        return flags_of(block, 0)

    cdef i32* ids(self, i64 count) except NULL:
        return <i32*>self.zeros(count, sizeof(i32))

    cdef u8* flags(self, i64 count) except NULL:
        return <u8*>self.zeros(count, sizeof(u8))

    cdef double* reals(self, i64 count) except NULL:
        return <double*>self.zeros(count, sizeof(double))
