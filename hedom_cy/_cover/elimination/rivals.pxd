cimport cython

from hedom_cy._core.arrays cimport i32, i64, u8, u64
from hedom_cy._core.buffer cimport Buffer
from hedom_cy._cover.elimination.states cimport Bag

cdef enum:
    PLANE_WORDS = 4
    BLOCK_SIZE = 64 * PLANE_WORDS


cdef struct Plane:
    u64[PLANE_WORDS] lanes  # a bit for each state of a block


cdef struct Block:
    double least_cost
    i64 size
    Plane present
    Plane[64] debtors  # of each slot
    u64[BLOCK_SIZE] debts
    double[BLOCK_SIZE] costs


cdef struct Question:
    # What the state at hand has that others may lack: assets on their own, and groups of them
    # that one candidate would repay together.
    u64 assets, singles
    double cost
    i32 n_singles, n_groups
    u8[64] slots        # of the singles; with costs, dearest first
    u64[32] groups
    u8[32][3] members


@cython.final
cdef class Rivals:
    cdef const Bag* bag
    cdef Buffer block_space
    cdef Block* blocks
    cdef i32 n_blocks, n_slots
    cdef u8[64] by_price
    cdef Question question
    cdef u64 winner
    cdef double winner_cost
    cdef i64 steps

    cdef void clear(self, const Bag* bag) noexcept nogil
    cdef int add(self, u64 debts, double cost) except -1 nogil
    cdef void pose(self, u64 assets, double cost) noexcept nogil
    cdef Plane screen(self, const Block* block, double slack) noexcept nogil
    cdef bint outdo(self, u64 assets, double cost) noexcept nogil
    cdef u64 weak_spots(self, u64 assets, double cost, u64 asked) noexcept nogil
