cimport cython

from hedom_cy._core.arrays cimport i32, i64, u64
from hedom_cy._core.budget cimport Budget
from hedom_cy._core.buffer cimport Buffer
from hedom_cy._cover.elimination.rivals cimport Rivals
from hedom_cy._cover.elimination.states cimport Bag, State


@cython.final
cdef class Sieve:
    cdef Rivals rivals
    cdef const Bag* bag
    cdef Buffer offer_space, hash_space, key_space, kept_space
    cdef State* offers
    cdef State* kept
    cdef i32* hashed  # one more than an offer's index, or 0
    cdef u64* keys    # a rank above an offer's index
    cdef i32 n_offers, n_kept, n_sifted, n_hashed, shift

    cdef int open(self, const Bag* bag) except -1 nogil
    cdef int grow(self) except -1 nogil
    cdef int offer(self, State state) except -1 nogil
    cdef i64 sort(self) except -1 nogil
    cdef bint sift(self, Budget budget) except -1 nogil
    cdef int reopen(self) except -1 nogil
