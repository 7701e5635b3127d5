cimport cython

from hedom_cy._core.arrays cimport Arena, i32, i64, u8
from hedom_cy._core.instance cimport Instance


cdef struct Node:
    # A candidate or a target. Its row is sorted, and keeps dead entries until `live_row` is called.
    i32* items
    i32 length
    i32 degree  # live entries


cdef struct Side:
    Node* nodes
    u8* alive
    u8* queued
    i32* queue  # a ring of the nodes whose rules have to be tried again
    i32 first, waiting
    i32 count, capacity


cdef struct Draft:
    # The instance while the rules rewrite it. What they leave of it is the kernel.
    Side candidates, targets
    const double* cost
    i32* spare_room      # per candidate: free places after its row
    i32* pool            # unused space for new rows
    i64 pool_left
    u8* taken
    u8* hint             # a known cover, carried along as the instance changes
    double offset        # the cost that lifting adds to a cover of what is left
    i32* trail           # the choices that lifting has to make
    i64 trail_size, trail_capacity
    i32* scratch
    i64 steps            # work not yet charged to the budget
    i64 hub_allowance    # steps left for subset tests among long rows
    i64 rereading_allowance  # and for looking at a long row itself


@cython.final
cdef class Workspace:
    cdef Draft view
    cdef Arena arena
    cdef readonly Instance instance
    cdef readonly object taken, hint, trail


cdef void take(Draft* draft, i32 c) noexcept nogil
cdef bint has_room(const Draft* draft, i32 n_targets, i64 n_entries) noexcept nogil
cdef void add_target(Draft* draft, const i32* members, i32 n) noexcept nogil


cdef inline double price(const Draft* draft, i32 c) noexcept nogil:
    return 1.0 if draft.cost == NULL else draft.cost[c]


cdef inline void enqueue(Side* side, i32 x) noexcept nogil:
    cdef i64 place = <i64>side.first + side.waiting
    if not side.queued[x]:
        side.queued[x] = 1
        side.queue[place if place < side.capacity else place - side.capacity] = x
        side.waiting += 1


cdef inline i32 dequeue(Side* side) noexcept nogil:
    cdef i32 x = side.queue[side.first]
    side.first = side.first + 1 if side.first + 1 < side.capacity else 0
    side.waiting -= 1
    side.queued[x] = 0
    return x


cdef inline Node* live_row(Side* side, const Side* other, i32 x) noexcept nogil:
    """Node x, with its dead entries swept out."""
    cdef Node* node = &side.nodes[x]
    cdef i32 k, kept = 0
    if node.length != node.degree:
        for k in range(node.length):
            node.items[kept] = node.items[k]
            kept += other.alive[node.items[k]]
        node.length = kept
    return node


cdef inline Node* targets_of(Draft* draft, i32 c) noexcept nogil:
    return live_row(&draft.candidates, &draft.targets, c)


cdef inline Node* candidates_of(Draft* draft, i32 t) noexcept nogil:
    return live_row(&draft.targets, &draft.candidates, t)


cdef inline i32 partner(Draft* draft, i32 t, i32 c) noexcept nogil:
    """The other candidate of target t if it has just two, or else -1."""
    if draft.targets.nodes[t].degree != 2:
        return -1
    cdef Node* pair = candidates_of(draft, t)
    return pair.items[0] ^ pair.items[1] ^ c


cdef inline void delete(Side* side, Side* other, i32 x) noexcept nogil:
    cdef Node* node = &side.nodes[x]
    cdef i32 k, y
    side.alive[x] = 0
    for k in range(node.length):
        y = node.items[k]
        if other.alive[y]:
            other.nodes[y].degree -= 1
            enqueue(other, y)


cdef inline void drop_candidate(Draft* draft, i32 c) noexcept nogil:
    delete(&draft.candidates, &draft.targets, c)


cdef inline void drop_target(Draft* draft, i32 t) noexcept nogil:
    delete(&draft.targets, &draft.candidates, t)


cdef inline void record(Draft* draft, i32 word) noexcept nogil:
    draft.trail[draft.trail_size] = word
    draft.trail_size += 1
