"""Rules that put off a choice until lifting: folds, funnels and twins.

They come from vertex cover, but only ask that the targets named below have two candidates.
Each leaves a record on the trail; `lifting.pyx` gives the layout.
"""

from libc.string cimport memcpy

from hedom_cy._core.arrays cimport i64
from hedom_cy._core.rows cimport holds, sort_distinct
from hedom_cy._kernel.workspace cimport (
    Node, add_target, candidates_of, drop_candidate, drop_target, has_room, partner, price,
    record, targets_of
)

cdef enum:
    # A candidate with more targets than this is not rewritten, so that hubs stay cheap.
    MOST_REWRITTEN = 64
    # A fold may add this many entries more than it removes. More slows the search.
    MOST_GROWTH = 8


cdef bint are_paired(Kernel* kernel, i32 x, i32 y) noexcept nogil:
    """Whether some target has just x and y."""
    cdef i32 k
    if kernel.candidates.nodes[x].degree > kernel.candidates.nodes[y].degree:
        x, y = y, x
    if kernel.candidates.nodes[x].degree > MOST_REWRITTEN:
        return False
    cdef Node* node = targets_of(kernel, x)
    kernel.steps += node.length
    for k in range(node.length):
        if partner(kernel, node.items[k], x) == y:
            return True
    return False


cdef bint is_replaceable(Kernel* kernel, i32 v, i32 link) noexcept nogil:
    """Whether, once `link` is covered otherwise, one rival no dearer can always stand in for v."""
    cdef Node* node = targets_of(kernel, v)
    cdef Node* rivals
    cdef i32 k, j, n = 0
    cdef i32[2] ends
    for k in range(node.length):
        if node.items[k] == link:
            continue
        if not 2 <= kernel.targets.nodes[node.items[k]].degree <= MOST_REWRITTEN:
            return False
        rivals = candidates_of(kernel, node.items[k])
        for j in range(rivals.length):
            if price(kernel, rivals.items[j]) > price(kernel, v):
                return False
        ends[n] = partner(kernel, node.items[k], v)
        n += 1
    # A funnel: one of two paired neighbours is always chosen, so v has one target left to serve.
    return n == 1 or (ends[0] >= 0 and ends[1] >= 0 and are_paired(kernel, ends[0], ends[1]))


cdef i64 room_needed(Kernel* kernel, i32 c, i32 skipped, i64* entries) noexcept nogil:
    """Measure c's targets but one: add up their entries, and return their candidates' entries."""
    cdef Node* node = targets_of(kernel, c)
    cdef Node* members
    cdef i32 k, j
    cdef i64 room = 0
    for k in range(node.length):
        if node.items[k] != skipped:
            members = candidates_of(kernel, node.items[k])
            entries[0] += members.length
            for j in range(members.length):
                room += 1 + kernel.candidates.nodes[members.items[j]].length
    kernel.steps += entries[0]
    return room


cdef bint is_worth_folding(Kernel* kernel, i32 v, i32 a, i32 link) noexcept nogil:
    cdef i64 v_targets = kernel.candidates.nodes[v].degree - 1
    cdef i64 a_targets = kernel.candidates.nodes[a].degree - 1
    cdef i64 v_entries = 0, a_entries = 0
    cdef i64 room = room_needed(kernel, v, link, &v_entries)
    room += room_needed(kernel, a, link, &a_entries)
    cdef i64 entries = v_targets * (a_entries - a_targets) + a_targets * (v_entries - v_targets)
    return entries <= v_entries + a_entries + 2 + MOST_GROWTH and has_room(
        kernel, <i32>(v_targets * a_targets), room + entries + 8
    )


cdef i32 copy_without(const Node* node, i32 left_out, i32* out) noexcept nogil:
    cdef i32 k, n = 0
    for k in range(node.length):
        if node.items[k] != left_out:
            out[n] = node.items[k]
            n += 1
    return n


cdef void retire(Kernel* kernel, i32 c) noexcept nogil:
    """Drop c with all its targets, whose place new targets have taken."""
    cdef Node* node = targets_of(kernel, c)
    cdef i32 k
    drop_candidate(kernel, c)
    for k in range(node.length):
        drop_target(kernel, node.items[k])


cdef void resolve(Kernel* kernel, i32 v, i32 a, i32 link) noexcept nogil:
    """Remove v and a, of which just one is chosen: join each target of v with each one of a."""
    cdef Node* of_v = targets_of(kernel, v)
    cdef Node* of_a = targets_of(kernel, a)
    cdef i32 i, j, k, n, n_first
    cdef i32* first
    cdef i64 began = kernel.trail_size
    cdef bint hinted
    record(kernel, 1)
    record(kernel, a)
    record(kernel, v)
    for i in range(of_v.length):
        if of_v.items[i] == link:
            continue
        first = kernel.trail + kernel.trail_size + 1
        n_first = copy_without(candidates_of(kernel, of_v.items[i]), v, first)
        record(kernel, n_first)
        kernel.trail_size += n_first
        hinted = False
        for k in range(n_first):
            hinted |= kernel.hint[first[k]]
        if kernel.hint[v] and kernel.hint[a] and not hinted:
            kernel.hint[first[0]] = 1
        for j in range(of_a.length):
            if of_a.items[j] != link:
                memcpy(kernel.scratch, first, n_first * sizeof(i32))
                n = copy_without(candidates_of(kernel, of_a.items[j]), a, kernel.scratch + n_first)
                add_target(kernel, kernel.scratch, sort_distinct(kernel.scratch, n_first + n))
    record(kernel, <i32>(kernel.trail_size - began))
    kernel.offset += price(kernel, v)
    retire(kernel, v)
    retire(kernel, a)


cdef bint share_only(Kernel* kernel, i32 v, i32 a, i32 link) noexcept nogil:
    """Whether `link` is the one target of both v and a."""
    cdef Node* of_v = targets_of(kernel, v)
    cdef Node* of_a = targets_of(kernel, a)
    cdef i32 k
    for k in range(of_v.length):
        if of_v.items[k] != link and holds(of_a.items, of_a.length, of_v.items[k]):
            return False
    return True


cdef bint fold(Kernel* kernel, i32 v) noexcept nogil:
    """If a target has just v and a, and some optimum avoids having both, fold the two away."""
    if not 2 <= kernel.candidates.nodes[v].degree <= 3:
        return False
    cdef Node* node = targets_of(kernel, v)
    cdef i32 k, a, link, best = -1, best_link = -1, fewest = MOST_REWRITTEN + 1
    for k in range(node.length):
        link = node.items[k]
        a = partner(kernel, link, v)
        if (
            a >= 0
            and kernel.candidates.nodes[a].degree < fewest
            and price(kernel, a) == price(kernel, v)
            and share_only(kernel, v, a, link)
            and is_replaceable(kernel, v, link)
            and is_worth_folding(kernel, v, a, link)
        ):
            best = a
            best_link = link
            fewest = kernel.candidates.nodes[a].degree
    if best >= 0:
        resolve(kernel, v, best, best_link)
    return best >= 0


cdef bint three_partners(Kernel* kernel, i32 v, double cost, i32* found) noexcept nogil:
    """List v's partners in order, if it has just three targets, all pairs, and all cost `cost`."""
    cdef i32 k
    if kernel.candidates.nodes[v].degree != 3 or price(kernel, v) != cost:
        return False
    for k in range(3):
        found[k] = partner(kernel, targets_of(kernel, v).items[k], v)
        if (
            found[k] < 0
            or price(kernel, found[k]) != cost
            or kernel.candidates.nodes[found[k]].degree > MOST_REWRITTEN
        ):
            return False
    return sort_distinct(found, 3) == 3


cdef i32 find_twin(Kernel* kernel, i32 v, const i32* partners) noexcept nogil:
    cdef Node* node = targets_of(kernel, partners[0])
    cdef i32[3] theirs
    cdef i32 k, u
    kernel.steps += 4 * node.length
    for k in range(node.length):
        u = partner(kernel, node.items[k], partners[0])
        if u >= 0 and u != v and three_partners(kernel, u, price(kernel, v), theirs):
            if theirs[0] == partners[0] and theirs[1] == partners[1] and theirs[2] == partners[2]:
                return u
    return -1


cdef bint fold_twins(Kernel* kernel, i32 v) noexcept nogil:
    """Twins with the same three partners: either both twins are chosen, or all the partners."""
    cdef i32[3] partners
    if not three_partners(kernel, v, price(kernel, v), partners):
        return False
    cdef i32 twin = find_twin(kernel, v, partners), kept = partners[0], i, k, n
    if twin < 0:
        return False
    cdef i64 entries = 0, room = 8
    for i in range(3):
        room += room_needed(kernel, partners[i], -1, &entries)
    if not has_room(kernel, 4 * MOST_REWRITTEN, 2 * (room + entries)):
        return False
    retire(kernel, v)
    retire(kernel, twin)
    cdef Node* node
    for i in range(1, 3):
        node = targets_of(kernel, partners[i])
        for k in range(node.length):
            n = copy_without(candidates_of(kernel, node.items[k]), partners[i], kernel.scratch)
            kernel.scratch[n] = kept
            add_target(kernel, kernel.scratch, sort_distinct(kernel.scratch, n + 1))
        kernel.hint[kept] |= kernel.hint[partners[i]]
        retire(kernel, partners[i])
    kernel.offset += 2 * price(kernel, v)
    cdef i32[8] words = [2, partners[1], partners[2], v, twin, 1, kept, 7]
    for k in range(8):
        record(kernel, words[k])
    return True
