from hedom_cy._core.arrays cimport i32, u32, u64
from hedom_cy._cover.search.scores cimport Scores


cdef struct Walk:
    Scores state
    u64 rng
    i32* owners     # scratch, as long as the longest row
    double rate     # with costs: the weight that one unit of cost is worth
    double markup
    i32 window_start, window_size
    i32 wanted_holes
    u32 tabu        # a candidate that moved within this many steps stays where it is


cdef void open_hole(Walk* walk) noexcept nogil
cdef void close_hole(Walk* walk) noexcept nogil
