cimport cython
from libc.string cimport memcmp

from hedom_cy._core.arrays cimport Arena, i32, i64, u8, u64
from hedom_cy._core.budget cimport Budget
from hedom_cy._core.instance cimport Instance


cdef struct Member:
    # A candidate that just one of the two sets has, or a hole of the other set.
    i32 subject     # the candidate, or the bitwise complement of the uncovered target
    i32 first_link  # plus one; 0 ends a list
    i32 reached_by  # the link along which the latest search came here, or -1 at a root
    i32 reached_in  # the number of that search
    i32 root
    double spare    # its cost, less the flow through it


cdef struct Link:
    # A target that forbids dropping `old` unless `new` comes in.
    i32 old, new
    i32 next_of_old, next_of_new
    double flow


@cython.final
cdef class CutMerge:
    cdef Instance instance
    cdef Arena arena
    cdef Member* members
    cdef Link* links
    cdef i32* member_of
    cdef i32* queue
    cdef u8* is_linked  # per target with a long row, during one merge
    cdef i64 allowance  # steps left for the flow
    cdef i32 n_members, n_old, n_links, search
    cdef u64 rng
    cdef int bank(self, u8* best, const u8* other, double* gain, Budget budget) except -1 nogil
    cdef i32 enlist(self, i32 subject, double cost) noexcept nogil
    cdef int link_all(self, const u8* best, const u8* other, Budget budget) except -1 nogil
    cdef i32 link_target(self, i32 t, i32 c, const u8* best, const u8* other) noexcept nogil
    cdef i64 push_flow(self, i32 old) noexcept nogil
    cdef int augment(self, Budget budget) except -1 nogil
    cdef double apply_cut(self, u8* best) noexcept nogil


cdef inline i32 list_differences(const u8* one, const u8* other, i32 n, i32* out) noexcept nogil:
    """Skips equal stretches quickly: on a large instance nearly all are."""
    cdef i32 c, first = 0, length, count = 0
    while first < n:
        length = min(n - first, 512)
        if memcmp(one + first, other + first, length):
            for c in range(first, first + length):
                out[count] = c
                count += one[c] != other[c]
        first += length
    return count
