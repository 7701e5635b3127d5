cimport cython

from hedom_cy._core.arrays cimport i32, i64, u8, u64
from hedom_cy._core.budget cimport Budget
from hedom_cy._core.buffer cimport Buffer
from hedom_cy._cover.elimination.links cimport Links
from hedom_cy._cover.elimination.plan cimport Plan
from hedom_cy._cover.elimination.sieve cimport Sieve
from hedom_cy._cover.elimination.states cimport Bag, State


cdef struct Table:
    i64 start
    i32 size
    u64 used  # the bits that any of its states has


cdef struct Outlet:
    # How one vertex is eliminated.
    u64 bit
    u64 later    # the rest of the bag, less the vertices that go before it
    u64 reach    # of a candidate: its targets among those
    u64 options  # of a target: its candidates among those
    i32 payee    # the candidate that may be paid for, or -1
    double fee


@cython.final
cdef class Tables:
    cdef Plan plan
    cdef Sieve sieve
    cdef Links links
    cdef Buffer state_space, table_space, side_space
    cdef State* states  # of all the tables on the stack
    cdef Table* tables
    cdef i32 n_tables
    cdef Bag bag
    cdef Outlet[64] outlets  # the vertex at hand, and the chain above it that adds none to the bag
    cdef i32 n_outlets, place, end, n_unjoined, phase, row
    cdef u64* words  # of the two tables that are being joined
    cdef u64* weak
    cdef i64 most_bytes
    cdef readonly i64 n_joins

    cdef int begin(self, i32 start, i32 end) except -1 nogil
    cdef State* push(self, i32 size, u64 used) except NULL nogil
    cdef i64 open_vertex(self) except -1 nogil
    cdef void list_outlets(self) noexcept nogil
    cdef i64 list_repairs(self, const i32* owner) noexcept nogil
    cdef int open_join(self) except -1 nogil
    cdef bint find_weak_spots(self, Budget budget) except -1 nogil
    cdef int put_out(self, State state, i32 first) except -1 nogil
    cdef bint pair_up(self, Budget budget) except -1 nogil
    cdef i64 store(self) except -1 nogil
    cdef int advance(self, Budget budget) except -1 nogil
    cdef double conclude(self, u8* chosen) except -1 nogil
