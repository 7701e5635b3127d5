# A binary heap that yields the least key first, and of equal keys the least tag.
from hedom_cy._core.arrays cimport i32, i64
from hedom_cy._core.buffer cimport Buffer, reserve


cdef struct Keyed:
    i64 key
    i32 item, tag


cdef struct Heap:
    Buffer space
    i64 size


cdef inline bint precedes(Keyed a, Keyed b) noexcept nogil:
    return a.key < b.key or (a.key == b.key and a.tag < b.tag)


cdef inline int push(Heap* heap, Keyed entry) except -1 nogil:
    cdef Keyed* entries = <Keyed*>reserve(&heap.space, heap.size + 1, sizeof(Keyed))
    cdef i64 place = heap.size
    heap.size += 1
    while place and precedes(entry, entries[(place - 1) >> 1]):
        entries[place] = entries[(place - 1) >> 1]
        place = (place - 1) >> 1
    entries[place] = entry
    return 0


cdef inline Keyed pop(Heap* heap) noexcept nogil:
    cdef Keyed* entries = <Keyed*>heap.space.data
    heap.size -= 1
    cdef Keyed first = entries[0], last = entries[heap.size]
    cdef i64 place = 0, child = 1
    while child < heap.size:
        child += precedes(entries[child + 1], entries[child])
        if not precedes(entries[child], last):
            break
        entries[place] = entries[child]
        place, child = child, 2 * child + 1
    entries[place] = last
    return first


cdef inline i64 highest_first(double merit) noexcept nogil:
    """A key for a merit of 0 or more: such doubles are in the order of their bits."""
    cdef Bits bits
    bits.real = merit
    return -bits.whole


cdef union Bits:
    double real
    i64 whole
