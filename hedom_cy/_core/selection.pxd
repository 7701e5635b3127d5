# Quickselect, with a partition that does not branch.
from hedom_cy._core.arrays cimport i32, u64
from hedom_cy._core.rng cimport random_below


cdef struct Ranked:
    double key
    i32 id


cdef inline void select_nth(
    Ranked* items, i32 length, i32 nth, bint is_falling, u64* rng
) noexcept nogil:
    """Put the nth in its place, after all that precede it. Of equal keys the lesser id is first."""
    cdef i32 low = 0, high = length - 1, k, middle
    cdef Ranked pivot, item
    cdef bint is_ahead
    while low < high and nth < length:
        k = low + random_below(rng, high - low + 1)
        pivot, items[k], middle = items[k], items[high], low
        for k in range(low, high):
            item = items[k]
            items[k] = items[middle]
            items[middle] = item
            is_ahead = item.key > pivot.key if is_falling else item.key < pivot.key
            middle += is_ahead | ((item.key == pivot.key) & (item.id < pivot.id))
        items[high] = items[middle]
        items[middle] = pivot
        if nth <= middle:
            high = middle - 1
        if nth >= middle:
            low = middle + 1
