"""Exact solving of small dense components by branch and bound on bitsets."""

from libc.math cimport INFINITY
from libc.string cimport memcpy

from hedom_cy._core.arrays cimport Arena, flags_of, i32, i64, u8, u64
from hedom_cy._core.budget cimport Budget, should_stop
from hedom_cy._core.instance cimport Incidence, Instance, cost_of
from hedom_cy._core.rows cimport row, row_length

# Beyond these a tree is rarely finished; they also cap the recursion and the scratch space.
MOST_CANDIDATES = 700
MOST_TARGETS = 8192
# A bound is a sum of quotients: shaving it by more than their rounding error keeps it a bound.
cdef double AFTER_DIVIDING = 1 - 1e-11


cdef struct Tree:
    const Incidence* instance
    i32 words         # per bitset of targets
    u64* covers       # per candidate
    u64* uncovered    # per depth
    i32* branches     # per depth: the candidates to try
    u8* barred        # chosen already, or refuted by an earlier branch
    i32* gain
    double* rate      # per candidate: its cost for each target it would newly cover
    double* slack
    double* share     # per target
    i32* open_targets
    u8* chosen
    u8* best
    double best_cost
    double least_gain  # a better cover is cheaper by at least this much


cdef inline i32 count_bits(u64 x) noexcept nogil:
    x -= (x >> 1) & 0x5555555555555555ULL
    x = (x & 0x3333333333333333ULL) + ((x >> 2) & 0x3333333333333333ULL)
    return <i32>((((x + (x >> 4)) & 0x0F0F0F0F0F0F0F0FULL) * 0x0101010101010101ULL) >> 56)


cdef inline bint is_hopeless(const Tree* tree, double bound) noexcept nogil:
    if tree.least_gain:
        return bound * AFTER_DIVIDING > tree.best_cost - tree.least_gain
    return bound * AFTER_DIVIDING >= tree.best_cost


cdef i32 list_open_targets(Tree* tree, const u64* uncovered) noexcept nogil:
    cdef i32 w, n = 0
    cdef u64 bits
    for w in range(tree.words):
        bits = uncovered[w]
        while bits:
            tree.open_targets[n] = 64 * w + count_bits(~bits & (bits - 1))
            n += 1
            bits &= bits - 1
    return n


cdef void rate_candidates(Tree* tree, const u64* uncovered) noexcept nogil:
    cdef i32 c, w, gain
    for c in range(tree.instance.covers.count):
        gain = 0
        if not tree.barred[c]:
            for w in range(tree.words):
                gain += count_bits(tree.covers[c * tree.words + w] & uncovered[w])
        tree.gain[c] = gain
        tree.rate[c] = cost_of(tree.instance, c) / gain if gain else INFINITY
        tree.slack[c] = cost_of(tree.instance, c) if gain else INFINITY


cdef double price_targets(
    Tree* tree, i32 n_open, double spent, i32* scarcest, i64* steps
) noexcept nogil:
    """A bound from prices that no candidate's cost falls short of; also the target to branch on."""
    cdef const i32* members
    cdef i32 i, k, length, options, fewest = 0x7FFFFFFF
    cdef double price, bound = spent
    for i in range(n_open):
        members = row(&tree.instance.coverers, tree.open_targets[i])
        length = row_length(&tree.instance.coverers, tree.open_targets[i])
        price = INFINITY
        options = 0
        for k in range(length):
            price = min(price, tree.rate[members[k]])
            options += tree.gain[members[k]] > 0
        steps[0] += length
        bound += price
        if is_hopeless(tree, bound):
            return INFINITY
        tree.share[i] = price
        if options < fewest:
            fewest = options
            scarcest[0] = tree.open_targets[i]
    for i in range(n_open):
        members = row(&tree.instance.coverers, tree.open_targets[i])
        for k in range(row_length(&tree.instance.coverers, tree.open_targets[i])):
            tree.slack[members[k]] -= tree.share[i]
    # Raise each price in turn until one of the target's candidates has no slack left.
    for i in range(n_open):
        members = row(&tree.instance.coverers, tree.open_targets[i])
        length = row_length(&tree.instance.coverers, tree.open_targets[i])
        price = INFINITY
        for k in range(length):
            price = min(price, tree.slack[members[k]])
        steps[0] += 2 * length
        if price > 0:
            bound += price
            for k in range(length):
                tree.slack[members[k]] -= price
    return bound


cdef bint is_outdone(const Tree* tree, i32 c, i32 rival, const u64* uncovered) noexcept nogil:
    cdef i32 w
    for w in range(tree.words):
        if uncovered[w] & tree.covers[c * tree.words + w] & ~tree.covers[rival * tree.words + w]:
            return False
    return cost_of(tree.instance, rival) <= cost_of(tree.instance, c)


cdef i32 list_branches(Tree* tree, i32 t, double bound, i32* branches) noexcept nogil:
    """The candidates of t that could still lead to a better cover, best rate first."""
    cdef i32 k, j, c, n = 0
    for k in range(row_length(&tree.instance.coverers, t)):
        c = row(&tree.instance.coverers, t)[k]
        if tree.gain[c] and not is_hopeless(tree, bound + tree.slack[c]):
            j = n
            while j and tree.rate[branches[j - 1]] > tree.rate[c]:
                branches[j] = branches[j - 1]
                j -= 1
            branches[j] = c
            n += 1
    return n


cdef int explore(Tree* tree, i32 depth, double spent, Budget budget) except -1 nogil:
    cdef i32 n = tree.instance.covers.count, scarcest = 0, k, j, c, w
    cdef u64* uncovered = tree.uncovered + depth * tree.words
    cdef i32* branches = tree.branches + depth * n
    cdef i32 n_open = list_open_targets(tree, uncovered)
    if n_open == 0:
        if spent < tree.best_cost:
            tree.best_cost = spent
            memcpy(tree.best, tree.chosen, n)
        return 0
    rate_candidates(tree, uncovered)
    cdef i64 steps = n * (tree.words + 2)
    cdef double bound = price_targets(tree, n_open, spent, &scarcest, &steps)
    if should_stop(budget, steps) or is_hopeless(tree, bound):
        return 0
    cdef i32 n_branches = list_branches(tree, scarcest, bound, branches)
    for k in range(n_branches):
        c = branches[k]
        tree.barred[c] = 1
        for j in range(k):
            if is_outdone(tree, c, branches[j], uncovered):
                break
        else:
            for w in range(tree.words):
                uncovered[tree.words + w] = uncovered[w] & ~tree.covers[c * tree.words + w]
            tree.chosen[c] = 1
            explore(tree, depth + 1, spent + cost_of(tree.instance, c), budget)
            tree.chosen[c] = 0
            if budget.over:
                return 0
    for k in range(n_branches):
        tree.barred[branches[k]] = 0
    return 0


def branch_and_bound(Instance instance not None, best, Budget budget):
    """Improve the cover `best` in place, and return whether it is now proven to be a minimum.

    best : Flags (n_candidates,), read and written
    """
    cdef i32 n = instance.n_candidates, m = instance.n_targets, c, k, t
    if n > MOST_CANDIDATES or m > MOST_TARGETS:
        return False
    cdef Arena arena = Arena()
    cdef Tree tree
    tree.instance = &instance.view
    tree.words = (m + 63) // 64
    tree.covers = <u64*>arena.zeros(n * tree.words, sizeof(u64))
    tree.uncovered = <u64*>arena.zeros((n + 1) * tree.words, sizeof(u64))
    tree.branches, tree.gain = arena.ids((n + 1) * n), arena.ids(n)
    tree.barred, tree.chosen = arena.flags(n), arena.flags(n)
    tree.rate, tree.slack = arena.reals(n), arena.reals(n)
    tree.share, tree.open_targets = arena.reals(m), arena.ids(m)
    tree.best = flags_of(best, n)
    tree.best_cost = instance.cost(best)
    tree.least_gain = instance.whole_costs
    with nogil:
        for c in range(n):
            for k in range(row_length(&instance.view.covers, c)):
                t = row(&instance.view.covers, c)[k]
                tree.covers[c * tree.words + t // 64] |= 1ULL << (t % 64)
                tree.uncovered[t // 64] |= 1ULL << (t % 64)
        explore(&tree, 0, 0, budget)
    return not budget.over
