cimport cython

from hedom_cy._core.arrays cimport Arena, i32, i64, u8
from hedom_cy._core.budget cimport Budget
from hedom_cy._core.buffer cimport Buffer
from hedom_cy._core.heap cimport Heap, Keyed
from hedom_cy._core.rows cimport RowView


cdef struct Labels:
    i32* sources    # per vertex: `room` places, for the first sources that reach it
    i32* counts
    i64* distances  # from the first, or with `total` the first other one; else -1
    const i32* ranks  # if not NULL: from the one of this rank instead
    i32 room
    bint total


@cython.final
cdef class Paths:
    cdef object kept
    cdef Arena arena
    cdef RowView arcs
    cdef const i64* lengths
    cdef i64 limit
    cdef bint total, suits_buckets
    cdef Heap heap
    cdef i64* distances
    cdef i32* stamps
    cdef i32 stamp
    cdef i32* ball
    cdef Buffer waiting  # the entries of all buckets
    cdef i64* furthest  # with thinning: for each vertex, the most length left, plus one, falling
    cdef i32 n_furthest

    cdef int thin(self, i32 count) except -1
    cdef bint goes_further(self, i32 v, i64 left) noexcept nogil
    cdef int begin(self, i32 centre) except -1 nogil
    cdef int expand(self, Keyed nearest, i64* steps) except -1 nogil
    cdef i32 gather_by_hops(self, i32 centre, i64* steps) noexcept nogil
    cdef i32 gather_by_buckets(self, i32 centre, i64* steps) except -1 nogil
    cdef i32 gather(self, i32 centre, i64* steps) except -1 nogil
    cdef int spread_by_lengths(
        self, const u8* chosen, Labels* labels, Budget budget
    ) except -1 nogil
    cdef int spread_by_hops(
        self, const u8* chosen, Labels* labels, Keyed* queue, Budget budget
    ) except -1 nogil
