cimport cython

from hedom_cy._core.arrays cimport Arena, i32, u8
from hedom_cy._core.instance cimport Incidence, Instance
from hedom_cy._core.rows cimport row, row_length


cdef struct Tally:
    i32 count   # chosen candidates that cover the target
    i32 owners  # the XOR of their ids: the owner itself when the count is 1


cdef struct Cover:
    const Incidence* instance
    Tally* tally
    u8* chosen
    i32* loss   # for a chosen candidate, how many targets it alone covers


@cython.final
cdef class CoverState:
    cdef Cover view
    cdef Arena arena
    cdef readonly Instance instance
    cdef readonly object chosen, losses


cdef inline void add(Cover* cover, i32 c) noexcept nogil:
    cdef const i32* targets = row(&cover.instance.covers, c)
    cdef i32 k, alone = 0
    cdef Tally* tally
    for k in range(row_length(&cover.instance.covers, c)):
        tally = &cover.tally[targets[k]]
        if tally.count == 1:
            cover.loss[tally.owners] -= 1
        alone += tally.count == 0
        tally.count += 1
        tally.owners ^= c
    cover.loss[c] = alone
    cover.chosen[c] = 1


cdef inline void remove(Cover* cover, i32 c) noexcept nogil:
    cdef const i32* targets = row(&cover.instance.covers, c)
    cdef i32 k
    cdef Tally* tally
    for k in range(row_length(&cover.instance.covers, c)):
        tally = &cover.tally[targets[k]]
        tally.count -= 1
        tally.owners ^= c
        if tally.count == 1:
            cover.loss[tally.owners] += 1
    cover.loss[c] = 0
    cover.chosen[c] = 0
