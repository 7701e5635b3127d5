"""Apply the rules from the work queues, cheapest first, until none fires."""

from hedom_cy._core.arrays cimport LOOKAHEAD, Arena, i32, prefetch, u8
from hedom_cy._core.budget cimport Budget, spend
from hedom_cy._kernel.folding cimport fold, fold_twins
from hedom_cy._kernel.subsets cimport drop_if_dominated, drop_if_overpriced, drop_implied_targets
from hedom_cy._kernel.unconfined cimport take_if_unconfined
from hedom_cy._kernel.workspace cimport (
    Kernel, Node, Side, Workspace, candidates_of, dequeue, drop_candidate, take
)


cpdef enum Rule:
    SUBSETS = 1
    FOLDS = 2
    TWINS = 4
    UNCONFINED = 8


cdef inline int charge(Kernel* kernel, Budget budget) except -1 nogil:
    cdef long long steps = kernel.steps + 4
    kernel.steps = 0
    return spend(budget, steps)


cdef inline void prefetch_queue(const Side* side, const Side* other) noexcept nogil:
    cdef const i32* upcoming = side.queue + side.first
    cdef const Node* node
    cdef i32 k
    if side.waiting > 2 * LOOKAHEAD and side.capacity - side.first > 2 * LOOKAHEAD:
        prefetch(&side.nodes[upcoming[2 * LOOKAHEAD]])
        prefetch(side.nodes[upcoming[LOOKAHEAD]].items)
        if side.alive[upcoming[LOOKAHEAD // 2]]:
            node = &side.nodes[upcoming[LOOKAHEAD // 2]]
            for k in range(min(node.length, LOOKAHEAD)):
                prefetch(&other.nodes[node.items[k]])


cdef inline bint force(Kernel* kernel, i32 t) noexcept nogil:
    """A target with one candidate forces it."""
    if kernel.targets.alive[t] and kernel.targets.nodes[t].degree == 1:
        take(kernel, candidates_of(kernel, t).items[0])
    return not kernel.targets.alive[t]


cdef inline void examine_candidate(Kernel* kernel, i32 c, int rules) noexcept nogil:
    cdef Node* node = &kernel.candidates.nodes[c]
    cdef i32 k
    if node.degree == 0:
        drop_candidate(kernel, c)
    elif rules & SUBSETS and (
        drop_if_dominated(kernel, c) or (kernel.cost != NULL and drop_if_overpriced(kernel, c))
    ):
        # Forcing at once spares the neighbours their subset tests.
        for k in range(node.length):
            force(kernel, node.items[k])
    elif not (rules & FOLDS and fold(kernel, c)) and rules & TWINS:
        fold_twins(kernel, c)


cdef int drain_queues(Kernel* kernel, int rules, Budget budget) except -1 nogil:
    cdef i32 x
    cdef bint rewriting = rules & (FOLDS | TWINS)
    while not charge(kernel, budget):
        # Before a fold, targets are tidied. Without folds, dropping candidates first is faster.
        if kernel.targets.waiting and (rewriting or not kernel.candidates.waiting):
            prefetch_queue(&kernel.targets, &kernel.candidates)
            x = dequeue(&kernel.targets)
            if not force(kernel, x) and rules & SUBSETS:
                drop_implied_targets(kernel, x)
        elif kernel.candidates.waiting:
            prefetch_queue(&kernel.candidates, &kernel.targets)
            x = dequeue(&kernel.candidates)
            if kernel.candidates.alive[x]:
                examine_candidate(kernel, x, rules)
        else:
            break
    return 0


def apply_rules(Workspace workspace not None, int rules, Budget budget):
    """`rules` is a sum of `Rule` values. The workspace is sound whenever this stops."""
    cdef Kernel* kernel = &workspace.view
    cdef Arena arena = Arena()
    cdef u8* verdict = arena.flags(kernel.candidates.count)
    cdef i32 c
    with nogil:
        drain_queues(kernel, rules, budget)
        for c in range(kernel.candidates.count if rules & UNCONFINED else 0):
            if kernel.candidates.alive[c]:
                if charge(kernel, budget):
                    break
                if take_if_unconfined(kernel, c, verdict):
                    drain_queues(kernel, rules, budget)
