# A set of positions as a list of blocks, each a bit mask over 32 positions in a row. Where near
# positions have near numbers, a ball takes few blocks, which suit vector instructions.
from hedom_cy._core.arrays cimport i32, u32

cdef enum:
    BLOCK_WIDTH = 32


cdef struct Block:
    i32 first  # a multiple of BLOCK_WIDTH
    u32 mask
