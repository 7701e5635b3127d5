# A set of positions as a list of blocks, each a bit mask over 32 positions in a row. Where near
# positions have near numbers, a ball takes few blocks, which suit vector instructions.
from hedom_cy._core.arrays cimport i32, u32

cdef enum:
    BLOCK_WIDTH = 32


cdef extern from "blocks.h" nogil:
    ctypedef struct Block "hedom_block":
        i32 first  # a multiple of BLOCK_WIDTH
        u32 mask

    # Every module that uses the functions below calls this once, as it is imported.
    void choose_block_arithmetic "hedom_choose_block_arithmetic"() noexcept
    # `only`, unless it is NULL, has a mask for each block of the positions that count.
    double sum_over "hedom_sum"(
        const Block* blocks, int n, const double* values, const u32* only
    ) noexcept
    void add_over "hedom_add"(const Block* blocks, int n, double* values, double amount) noexcept
    u32 lanes_above "hedom_above"(const double* values, double level) noexcept
    # It also updates each block's masks of the deficits that are positive, and that are one.
    void count_over "hedom_count"(
        const Block* blocks, int n, i32* deficits, int change, u32* positive, u32* one
    ) noexcept
    # A tile has a float for each position of one block.
    void add_to_tile "hedom_add_to_tile"(float* tile, u32 mask, float amount) noexcept
    # A lane's value is its gain, plus the most of `least` and of each tile's lane less its loss.
    # It writes the values of the lanes in the mask, and returns their maximum.
    float best_swap "hedom_best_swap"(
        const float* gains, u32 mask, const float* tiles, const float* losses, int n_tiles,
        float least, float* values,
    ) noexcept
