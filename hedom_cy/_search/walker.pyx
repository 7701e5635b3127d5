"""Local search with target weights, for sparse and for small instances.

The walker keeps a few targets uncovered, and chases these holes around by swaps. A hole that stays
open gains weight until closing it pays. On a large instance it is ahead of the best cover in some
places and behind in others, so it merges as it goes. On a small one this is the classic form: one
member fewer than the best cover, until nothing is uncovered.
"""

cimport cython
from libc.math cimport INFINITY, pow
from libc.string cimport memchr

from hedom_cy._core.arrays cimport Arena, flags_of, i32, i64, u8, u32, u64
from hedom_cy._core.budget cimport Budget, spend
from hedom_cy._core.instance cimport Instance
from hedom_cy._core.rng cimport random_below, random_bits, random_fraction
from hedom_cy._core.rows cimport row, row_length
from hedom_cy._search.merge cimport Merger, list_differences
from hedom_cy._search.scores cimport (
    Candidate, Scores, Target, add, owner_or, remove, reweigh
)

import numpy as np

# The walk is a series of outings from the best cover; far from it, merging finds little. No one
# style suits every instance, so each outing draws its own from these ranges.
# Its length, in steps for each candidate.
cdef double SHORTEST_OUTING = 1
cdef double LONGEST_OUTING = 8
# The holes that it keeps open for each member. With costs, more do better.
cdef double FEWEST_HOLES = 0.002
cdef double MOST_HOLES = 0.01
cdef double MOST_HOLES_WITH_COSTS = 0.05
# It keeps up to this many open however few the members, but never more than a tenth of those.
cdef double MOST_HOLES_ANYWAY = 10
# With costs: how much more than its cheapest member it values a unit of cost.
cdef double HIGHEST_MARKUP = 2

# Steps, for each candidate, between merges: often enough to catch a gain before it is lost again.
cdef double STEPS_BETWEEN_MERGES = 0.25
# Smaller instances are paced as if they had this many candidates, so that outings get somewhere.
cdef i32 SMALLEST_PACE = 500
# On a larger instance each outing keeps to a window of so many consecutive candidates, whose state
# fits the cache. Windows grow with the instance, since each merge still scans all of it.
cdef i32 WINDOW = 6000
cdef i32 MOST_WINDOWS = 64
# The first outings are this short, in steps for each candidate, so that every window soon has one.
cdef double FIRST_OUTING = 0.3
# Weights are halved when their mean reaches this, so that old lessons fade.
cdef double HIGHEST_MEAN_WEIGHT = 20
# Scores are 32-bit, and never more than the total weight.
cdef i64 HIGHEST_TOTAL_WEIGHT = 1 << 30
# With costs: how fast the exchange rate follows the members that are removed.
cdef double RATE_SMOOTHING = 0.02
# A member beside a newcomer goes at once if it covers less than this share of its cost.
cdef double SHEDDING_SHARE = 0.5
cdef enum:
    # Enough to find a member among the cheapest few percent.
    SAMPLED_MEMBERS = 50
    # Of a hole with more than LONG_ROW candidates, only the SHORTLIST best are weighed in full.
    LONG_ROW = 12
    SHORTLIST = 4

# The type of a swap's worth also selects the code: whole numbers when all costs are 1.
ctypedef fused worth:
    i64
    double


cdef struct Walk:
    Scores state
    u64 rng
    i32* owners     # scratch, as long as the longest row
    double rate     # with costs: the weight that one unit of cost is worth
    double markup
    i32 window_start, window_size
    i32 wanted_holes
    u32 tabu        # a candidate that moved within this many steps stays where it is


cdef struct Swap:
    i32 newcomer, leaver
    u64 age


cdef double draw(Walk* walk, double low, double high) noexcept nogil:
    """Uniform on a logarithmic scale."""
    return low * pow(high / low, random_fraction(&walk.rng))


cdef inline u32 age_of(const Scores* state, i32 c) noexcept nogil:
    return state.step - state.candidates[c].moved


cdef inline i32 random_member(Walk* walk) noexcept nogil:
    """A member, from the window if there is one after a random place in it."""
    cdef Scores* state = &walk.state
    cdef const u8* found
    cdef i32 c, end = walk.window_start + walk.window_size
    if walk.window_size < state.instance.covers.count:
        c = walk.window_start + random_below(&walk.rng, walk.window_size)
        found = <const u8*>memchr(state.chosen + c, 1, end - c)
        if found != NULL:
            return <i32>(found - state.chosen)
    return state.members[random_below(&walk.rng, state.n_members)]


cdef i32 cheapest_member(Walk* walk) noexcept nogil:
    """Of a sample of members, the one that covers least for its cost; the oldest on a tie."""
    cdef Scores* state = &walk.state
    cdef bint whole = state.n_members <= SAMPLED_MEMBERS
    cdef i32 k, c, best = -1
    cdef double ratio, least = INFINITY
    for k in range(min(state.n_members, <i32>SAMPLED_MEMBERS)):
        c = state.members[k] if whole else random_member(walk)
        ratio = state.candidates[c].score
        if state.instance.cost != NULL:
            ratio /= state.instance.cost[c]
        if best < 0 or ratio < least or (ratio == least and age_of(state, c) > age_of(state, best)):
            least = ratio
            best = c
    state.work += 2 * SAMPLED_MEMBERS
    return best


cdef void open_hole(Walk* walk) noexcept nogil:
    cdef Scores* state = &walk.state
    cdef i32 c = cheapest_member(walk)
    if state.instance.cost != NULL:
        walk.rate += RATE_SMOOTHING * (
            walk.markup * state.candidates[c].score / state.instance.cost[c] - walk.rate
        )
    remove(state, c)


cdef inline void weigh_newcomer(
    Walk* walk, i32 c, i32 outsider, Swap* best, worth* best_worth
) noexcept nogil:
    """Try c against each member that it shares a target with, and against `outsider`."""
    cdef Scores* state = &walk.state
    cdef Candidate* candidates = state.candidates
    cdef const i32* targets = row(&state.instance.covers, c)
    cdef i32 k, leaver, n = 0, length = row_length(&state.instance.covers, c)
    cdef const Target* target
    cdef i32* owners = walk.owners
    cdef worth gain = candidates[c].score, value
    cdef u64 age
    for k in range(length):
        target = &state.targets[targets[k]]
        leaver = owner_or(target, c)
        candidates[leaver].shared += target.weight
        owners[n] = leaver
        n += target.count == 1
    candidates[c].shared = 0
    owners[n] = outsider
    state.work += 2 * length + 4
    if worth is double:
        gain -= walk.rate * state.instance.cost[c]
        if gain > best_worth[0]:
            best_worth[0] = gain
            best[0] = Swap(c, -1, 0)
    for k in range(n + (outsider >= 0)):
        leaver = owners[k]
        value = gain - (candidates[leaver].score - candidates[leaver].shared)
        candidates[leaver].shared = 0
        if worth is double:
            value += walk.rate * state.instance.cost[leaver]
        if value >= best_worth[0] and age_of(state, leaver) > walk.tabu:
            age = <u64>age_of(state, c) + age_of(state, leaver)
            if value > best_worth[0] or age > best.age:
                best_worth[0] = value
                best[0] = Swap(c, leaver, age)


cdef i32 shortlist(Walk* walk, i32 hole, i32* listed) noexcept nogil:
    """The few candidates of a hole that gain most, oldest first: weighing all would be slow."""
    cdef Scores* state = &walk.state
    cdef const i32* coverers = row(&state.instance.coverers, hole)
    cdef double[SHORTLIST + 1] merits
    cdef double merit
    cdef i32 k, place, c, n = 0
    for k in range(row_length(&state.instance.coverers, hole)):
        c = coverers[k]
        merit = state.candidates[c].score + age_of(state, c) / 4294967296.0
        if state.instance.cost != NULL:
            merit -= walk.rate * state.instance.cost[c]
        place = n
        while place and merits[place - 1] < merit:
            merits[place] = merits[place - 1]
            listed[place] = listed[place - 1]
            place -= 1
        merits[place] = merit
        listed[place] = c
        n = min(n + 1, <i32>SHORTLIST)
    state.work += 2 * <i64>row_length(&state.instance.coverers, hole)
    return n


cdef inline void shed_members(Walk* walk, i32 newcomer) noexcept nogil:
    """Remove the members that the newcomer has left covering less than they cost."""
    cdef Scores* state = &walk.state
    cdef const i32* targets = row(&state.instance.covers, newcomer)
    cdef const Target* target
    cdef i32 k, other
    for k in range(row_length(&state.instance.covers, newcomer)):
        target = &state.targets[targets[k]]
        other = newcomer ^ (target.owners & -<i32>(target.count == 2))
        if state.instance.cost == NULL:
            if state.candidates[other].score == 0 and other != newcomer:
                remove(state, other)
        elif other != newcomer and (
            state.candidates[other].score <= SHEDDING_SHARE * walk.rate * state.instance.cost[other]
        ):
            remove(state, other)


cdef inline void step(Walk* walk, worth best_worth) noexcept nogil:
    """Make the best swap that closes a random hole. `best_worth` starts below any swap's."""
    cdef Scores* state = &walk.state
    cdef i32 hole = state.holes[random_below(&walk.rng, state.n_holes)], k, outsider = -1
    cdef const i32* coverers = row(&state.instance.coverers, hole)
    cdef i32 n = row_length(&state.instance.coverers, hole)
    cdef i32[SHORTLIST + 1] listed
    cdef Swap best = Swap(-1, -1, 0)
    if state.n_members:
        outsider = random_member(walk)
    elif worth is i64:
        add(state, coverers[random_below(&walk.rng, n)])
        return
    if n > LONG_ROW:
        n = shortlist(walk, hole, listed)
        coverers = listed
    for k in range(n):
        if age_of(state, coverers[k]) > walk.tabu:
            weigh_newcomer(walk, coverers[k], outsider, &best, &best_worth)
    if best.newcomer >= 0:
        add(state, best.newcomer)
        if best.leaver >= 0:
            remove(state, best.leaver)
        shed_members(walk, best.newcomer)
    if state.n_holes == 0:
        reweigh(state, hole, 1)  # or the same cheap member would be removed and replaced for ever
    elif best_worth <= 0:
        reweigh(state, state.holes[random_below(&walk.rng, state.n_holes)], 1)


@cython.final
cdef class Walker:
    """Improves its own copy, `best`, of a cover. Costs must be positive. Resumes on each `run`."""

    cdef Walk walk
    cdef Arena arena
    cdef Instance instance
    cdef Merger merger
    cdef readonly object best, chosen
    cdef u8* best_flags
    cdef double best_cost
    cdef i64 pace, until_merge, until_return, n_steps, place

    def __init__(self, Instance instance not None, cover, u64 seed, Budget budget):
        cdef Scores* state = &self.walk.state
        cdef i32 n = instance.n_candidates, m = instance.n_targets, c, t
        self.instance = instance
        self.arena = Arena()
        self.walk.rng = seed
        self.walk.window_size = max(WINDOW, n // MOST_WINDOWS) if n > 2 * WINDOW else n
        self.pace = max(self.walk.window_size, SMALLEST_PACE)
        self.place = random_below(&self.walk.rng, n)
        self.walk.owners = self.arena.ids(m)
        self.merger = Merger(instance, random_bits(&self.walk.rng))
        self.best = np.zeros(n, np.uint8)
        self.best_flags = flags_of(self.best, n)
        self.chosen = np.zeros(n, np.uint8)
        state.instance = &instance.view
        state.chosen = flags_of(self.chosen, n)
        state.targets = <Target*>self.arena.zeros(m, sizeof(Target))
        state.candidates = <Candidate*>self.arena.zeros(n, sizeof(Candidate))
        state.members, state.holes = self.arena.ids(n), self.arena.ids(m)
        state.n_holes = state.total_weight = m
        with nogil:
            for t in range(m):
                state.targets[t] = Target(0, 0, 1, t)
                state.holes[t] = t
                spend(budget, 1)
            for c in range(n):
                state.candidates[c].score = row_length(&instance.view.covers, c)
                spend(budget, 1)
        self.adopt(cover)
        with nogil:
            self.return_to_best(budget)
        if state.cost > 0:
            self.walk.rate = 0.5 * state.n_members / state.cost  # a first guess; it soon adapts

    def adopt(self, cover):
        """Take `cover` as the best one. The walker stays where it is."""
        self.best[:] = cover
        self.best_cost = self.instance.cost(self.best)

    cdef int charge(self, Budget budget) except -1 nogil:
        cdef i64 work = self.walk.state.work
        self.walk.state.work = 0
        return spend(budget, work + 1)

    cdef int return_to_best(self, Budget budget) except -1 nogil:
        cdef Scores* state = &self.walk.state
        cdef i32* differing = self.merger.queue
        cdef i32 k, n = self.instance.n_candidates
        n = list_differences(self.best_flags, state.chosen, n, differing)
        for k in range(n):
            if self.best_flags[differing[k]]:
                add(state, differing[k])
                self.charge(budget)
        for k in range(n):
            if not self.best_flags[differing[k]]:
                remove(state, differing[k])
                self.charge(budget)
        state.cost = self.best_cost
        self.plan_outing()
        return 0

    cdef void plan_outing(self) noexcept nogil:
        cdef Walk* walk = &self.walk
        cdef i32 n = self.instance.n_candidates, room = n - walk.window_size
        cdef double n_members = <double>walk.state.n_members * walk.window_size / max(n, 1)
        cdef double most = MOST_HOLES if walk.state.instance.cost == NULL else MOST_HOLES_WITH_COSTS
        cdef double length = draw(walk, SHORTEST_OUTING, LONGEST_OUTING)
        if room:
            length = min(length, FIRST_OUTING + <double>self.n_steps / n)
            # Windows overlap, and those at the ends are as often visited as the others.
            self.place += <i64>(draw(walk, 0.5, 1) * walk.window_size)
            self.place %= n
            walk.window_start = <i32>max(0, min(room, self.place - walk.window_size // 2))
        self.until_return = <i64>(length * self.pace)
        self.n_steps += self.until_return
        walk.wanted_holes = <i32>max(
            draw(walk, FEWEST_HOLES, most) * n_members,
            draw(walk, 1, min(MOST_HOLES_ANYWAY, 1 + n_members / 10)),
        )
        walk.markup = draw(walk, 1, HIGHEST_MARKUP)
        walk.tabu = random_bits(&walk.rng) & 1

    cdef int bank(self, Budget budget) except -1 nogil:
        cdef double gain = 0
        self.merger.bank(self.best_flags, self.walk.state.chosen, &gain, budget)
        self.best_cost -= gain
        self.until_merge = <i64>(STEPS_BETWEEN_MERGES * self.pace)
        return 0

    cdef int halve_weights(self, Budget budget) except -1 nogil:
        cdef Scores* state = &self.walk.state
        cdef i32 t, coin
        for t in range(state.instance.coverers.count):
            coin = <i32>(random_bits(&self.walk.rng) & 1)
            reweigh(state, t, -((state.targets[t].weight - coin) // 2))
            self.charge(budget)
        self.walk.rate /= 2
        return 0

    cdef int advance(self, i64 heaviest, Budget budget) except -1 nogil:
        cdef Scores* state = &self.walk.state
        state.step += 1
        state.work += 20
        if state.n_holes == 0 and state.cost < self.best_cost:
            self.bank(budget)
        if state.n_members and state.n_holes < self.walk.wanted_holes:
            open_hole(&self.walk)
        if state.n_holes and state.instance.cost == NULL:
            step[i64](&self.walk, -(1LL << 62))
        elif state.n_holes:
            step[double](&self.walk, -INFINITY)
        self.until_merge -= 1
        self.until_return -= 1
        if self.until_merge <= 0 or self.until_return <= 0:
            self.bank(budget)
        if self.until_return <= 0:
            self.return_to_best(budget)
        if state.total_weight > heaviest:
            self.halve_weights(budget)
        return 0

    def run(self, Budget budget):
        """Walk until the budget is over."""
        cdef i64 heaviest = min(
            <i64>(HIGHEST_MEAN_WEIGHT * self.instance.n_targets), HIGHEST_TOTAL_WEIGHT
        )
        if self.instance.n_targets == 0:
            return
        with nogil:
            while not self.charge(budget):
                self.advance(heaviest, budget)
            self.bank(budget)

    def snapshot(self):
        """The weights and the running scores, to compare with a recount."""
        cdef Scores* state = &self.walk.state
        return (
            [state.targets[t].weight for t in range(self.instance.n_targets)],
            [state.candidates[c].score for c in range(self.instance.n_candidates)],
        )
