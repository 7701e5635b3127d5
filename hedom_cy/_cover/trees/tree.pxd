from hedom_cy._core.arrays cimport Arena, i32, u8, u64
from hedom_cy._core.bits cimport bit
from hedom_cy._core.budget cimport Budget
from hedom_cy._core.instance cimport Instance


cdef class Tree:
    cdef Instance instance
    cdef Arena arena
    cdef readonly object best
    cdef u8* best_flags
    cdef readonly double best_cost
    cdef i32* path  # the candidate that was branched on at each depth
    cdef i32 depth  # -1 once the tree is finished
    cdef i32 shared_depth  # threads divide the nodes at this depth among themselves
    cdef u64 share, n_shares

    cdef int explore(self, Budget budget) except -1 nogil


cdef inline bint is_ours(Tree tree) noexcept nogil:
    """Whether to follow the branch that has just been put on the path."""
    cdef u64 mixed = 0
    cdef i32 k
    if tree.depth + 1 != tree.shared_depth:
        return True
    for k in range(tree.shared_depth):
        mixed = (mixed + tree.path[k] + 1) * 0x9E3779B97F4A7C15ULL
    return (mixed >> 40) % tree.n_shares == tree.share


cdef inline void set_bit(u64* bits, i32 place) noexcept nogil:
    bits[place >> 6] |= bit(place)


cdef inline void clear_bit(u64* bits, i32 place) noexcept nogil:
    bits[place >> 6] &= ~bit(place)
