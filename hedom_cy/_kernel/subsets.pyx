"""The set-cover rules: a candidate that others can replace, a target that another implies."""

from hedom_cy._core.rows cimport holds
from hedom_cy._kernel.workspace cimport (
    Node, Side, candidates_of, drop_candidate, drop_target, live_row, price, targets_of
)

cdef enum:
    # A row longer than this is a hub's: reading it comes out of a separate allowance.
    HUB_LENGTH = 48
    # Merging two rows beats binary searches until one is this many times longer.
    MERGE_RATIO = 8


cdef inline i32 intersect(i32* kept, i32 n, const Node* node) noexcept nogil:
    """Cut the sorted list `kept` down to the entries of `node`."""
    cdef i32 i = 0, j = 0, size = 0, mine, theirs
    if node.length // MERGE_RATIO > n:
        for i in range(n):
            kept[size] = kept[i]
            size += holds(node.items, node.length, kept[i])
        return size
    while i < n and j < node.length:
        mine = kept[i]
        theirs = node.items[j]
        kept[size] = mine
        size += mine == theirs
        i += mine <= theirs
        j += mine >= theirs
    return size


cdef inline i32 find_supersets(Kernel* kernel, Side* side, Side* other, i32 x) noexcept nogil:
    """List in the scratch space the nodes whose rows contain x's, rarest entry first."""
    cdef Node* node = live_row(side, other, x)
    cdef i32 k, y, n = 0, rarest = node.items[0]
    for k in range(1, node.length):
        if other.nodes[node.items[k]].degree < other.nodes[rarest].degree:
            rarest = node.items[k]
    kernel.steps += node.length
    cdef bint among_hubs = other.nodes[rarest].degree > HUB_LENGTH
    if among_hubs and kernel.hub_allowance <= 0:
        return 0
    cdef Node* pool = live_row(other, side, rarest)
    for k in range(pool.length):
        y = pool.items[k]
        kernel.scratch[n] = y
        n += y != x and side.nodes[y].degree >= node.length
    cdef long long steps = pool.length
    for k in range(node.length):
        if n == 0:
            break
        if node.items[k] != rarest:
            steps += 2 * n
            n = intersect(kernel.scratch, n, &other.nodes[node.items[k]])
    kernel.steps += steps
    if among_hubs:
        kernel.hub_allowance -= steps
    return n


cdef bint drop_if_dominated(Kernel* kernel, i32 c) noexcept nogil:
    """Drop c if another candidate covers all its targets at no more cost."""
    cdef i32 k, rival
    for k in range(find_supersets(kernel, &kernel.candidates, &kernel.targets, c)):
        rival = kernel.scratch[k]
        if price(kernel, rival) <= price(kernel, c):
            kernel.hint[rival] |= kernel.hint[c]
            drop_candidate(kernel, c)
            return True
    return False


cdef bint drop_if_overpriced(Kernel* kernel, i32 c) noexcept nogil:
    """Drop c if buying the cheapest other candidate of each of its targets costs no more."""
    cdef Node* node = targets_of(kernel, c)
    cdef Node* rivals
    cdef i32 k, j, cheapest
    cdef double total = 0
    for k in range(node.length):
        if kernel.targets.nodes[node.items[k]].degree > HUB_LENGTH:
            return False
        rivals = candidates_of(kernel, node.items[k])
        kernel.steps += rivals.length
        cheapest = -1
        for j in range(rivals.length):
            if rivals.items[j] != c and (
                cheapest < 0 or price(kernel, rivals.items[j]) < price(kernel, cheapest)
            ):
                cheapest = rivals.items[j]
        if cheapest < 0:
            return False
        kernel.scratch[k] = cheapest
        total += price(kernel, cheapest)
        if total > price(kernel, c):
            return False
    for k in range(node.length):
        kernel.hint[kernel.scratch[k]] |= kernel.hint[c]
    drop_candidate(kernel, c)
    return True


cdef bint drop_implied_targets(Kernel* kernel, i32 t) noexcept nogil:
    """Drop the targets that are covered whenever t is."""
    cdef i32 k, n = find_supersets(kernel, &kernel.targets, &kernel.candidates, t)
    for k in range(n):
        drop_target(kernel, kernel.scratch[k])
    return n > 0
