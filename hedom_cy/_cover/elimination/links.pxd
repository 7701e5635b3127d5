cimport cython

from hedom_cy._core.arrays cimport i32, i64, u8
from hedom_cy._core.buffer cimport Buffer
from hedom_cy._cover.elimination.states cimport State


cdef struct Link:
    i32 left
    i32 right  # another link, or an inverted candidate


@cython.final
cdef class Links:
    cdef Buffer link_space, mark_space
    cdef Link* links
    cdef i32 count, due

    cdef int clear(self) except -1 nogil
    cdef i32 unite(self, i32 left, i32 right) except -1 nogil
    cdef i64 collect(self, State* states, i64 n_states) except -1 nogil
    cdef int take_in(self, Links other, State* states, i64 n_states) except -1 nogil
    cdef void choose_all(self, u8* chosen) noexcept nogil
