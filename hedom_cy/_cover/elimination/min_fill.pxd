cimport cython

from hedom_cy._core.arrays cimport i32, i64, u64
from hedom_cy._core.budget cimport Budget
from hedom_cy._core.buffer cimport Buffer


cdef struct Vertex:
    i64 start          # of its neighbours in the pool
    i32 degree, room
    i32 fill           # pairs of its neighbours that are not adjacent
    i32 place          # in the heap, or one of the places below
    i32 mark
    float noise


cdef struct Ranked:
    float score
    i32 vertex


@cython.final
cdef class MinFill:
    cdef Buffer vertex_space, pool_space, heap_space, order_space
    cdef Vertex* vertices
    cdef i32* pool
    cdef Ranked* heap
    cdef i32* order      # grows from the front; vertices of degree 2 or less wait at the back
    cdef i32 n, n_free, n_ordered, n_waiting, n_ranked, stamp
    cdef i64 pool_size

    cdef int reset(self, i32 n, i32 n_free) except -1 nogil
    cdef int make_room(self, i32 v, i32 room) except -1 nogil
    cdef int append(self, i32 v, i32 neighbour) except -1 nogil
    cdef i64 count_fill(self, bint is_bipartite) noexcept nogil
    cdef void begin(self, u64* rng, float noise) noexcept nogil
    cdef int advance(self, i32 most_width, Budget budget) except -1 nogil
    cdef i64 eliminate(self, i32 v) except -1 nogil
    cdef i32 mark_neighbours(self, i32 v) noexcept nogil
    cdef void rank(self, i32 v) noexcept nogil
    cdef void settle(self, i32 place, Ranked entry) noexcept nogil
    cdef void unrank(self, i32 v) noexcept nogil


cdef enum Progress:
    PAUSED = 0
    FINISHED = 1
    GIVEN_UP = 2
