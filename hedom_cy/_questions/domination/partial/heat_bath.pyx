"""Simulated annealing with heat-bath moves, for budgeted maximum coverage and partial cover.

A step takes a member out and puts one of a few candidates in, by heat bath: itself, some that are
most like it, and now and then one from far away. With costs it may also put none in, or take none
out, at a rate of value for cost that keeps the budget nearly spent. For a share, the budget is
lowered whenever the share is met.

The heat bath is Creutz's (1980). A step reads the rows of the few candidates on offer.
"""

cimport cython
from libc.math cimport INFINITY, log, pow
from libc.string cimport memset

from hedom_cy._core.arrays cimport Arena, flags_of, i32, i64, ids_of, reals_of, u8, u64
from hedom_cy._core.budget cimport Budget, count_steps, should_stop
from hedom_cy._core.instance cimport Incidence, Instance, cost_of
from hedom_cy._core.rng cimport random_below, random_bits, random_fraction
from hedom_cy._core.rows cimport RowView, row, row_length

import numpy as np

# Steps that also try a candidate from far away; with costs, twice as many only add one.
cdef double FAR_SHARE = 0.15
# The rate moves by this share in a sweep: up while less than so many typical costs are unspent.
cdef double RATE_DRIFT = 0.02, WANTED_ROOM = 0.5
# A target that has some of what it needs counts for this share of its value, in proportion.
cdef double PARTIAL_CREDIT = 0.3

cdef enum:
    # Each step tries a few of the candidates that are most like the one that it took out.
    N_ALIKE = 12
    N_TRIED = 3
    # Draws to find a short target, or a member that loses little.
    N_DRAWS = 30
    # Likeness is judged on at most so many of a candidate's targets, and of each one's candidates.
    MOST_SAMPLED = 48
    MOST_SCANNED = 512
    N_NOISES = 1024


cdef struct Pick:
    i32 candidate  # -1 for none
    double merit


@cython.final
cdef class HeatBath:
    """Keeps in `best` the least missed value within `most_cost`; or, if `most_missed` is 0 or
    more, the least cost that misses no more than that.

    needs : Ids (n_targets,), kept and read
    values : Reals (n_targets,), kept and read
    """

    cdef object kept
    cdef Arena arena
    cdef const Incidence* view
    cdef const i32* need
    cdef const double* value
    cdef i32* deficit
    cdef float* worth   # per target: what one more member would gain there
    cdef i32* alike     # per candidate: one more than each of those most like it; 0 until needed
    cdef i32* overlaps
    cdef i32* touched
    cdef i32* crossing
    cdef bint has_demands
    cdef i32* members
    cdef u8* is_chosen
    cdef float[N_NOISES] noises
    cdef i32 n_members, n_short
    cdef u64 rng
    cdef i64 work, until_record
    cdef double cost, missed, most_cost, most_missed, rate, temperature, scale, least_saving
    cdef double best_score
    cdef readonly object best, chosen
    cdef u8* best_flags

    def __init__(self, Instance instance not None, needs, values, u64 seed):
        cdef i32 n = instance.n_candidates, m = instance.n_targets, k
        cdef Arena arena = Arena()
        self.kept, self.arena = (instance, needs, values), arena
        self.view, self.rng = &instance.view, seed
        self.need, self.value = ids_of(needs, m), reals_of(values, m)
        self.deficit, self.worth = arena.ids(m), <float*>arena.zeros(m, sizeof(float))
        self.alike, self.overlaps = arena.ids(<i64>n * N_ALIKE), arena.ids(n)
        self.touched, self.members, self.chosen = arena.ids(n), arena.ids(n), np.zeros(n, np.uint8)
        self.crossing, self.has_demands = arena.ids(m), (needs != 1).any()
        self.is_chosen = flags_of(self.chosen, n)
        self.best = np.zeros(n, np.uint8)
        self.best_flags = flags_of(self.best, n)
        self.scale = 1 / values.mean()
        self.least_saving = instance.whole_costs
        for k in range(N_NOISES):
            self.noises[k] = -log(-log((k + 0.5) / N_NOISES))

    def restart(self, start, double most_cost, double most_missed, double rate, Budget budget):
        """`start` must be a valid answer. `rate` is a guess at the value that a unit of cost buys.

        start : Flags (n_candidates,), read
        """
        cdef i32 c, t
        self.best[:] = start
        with nogil:
            memset(self.is_chosen, 0, self.view.covers.count)
            self.n_members, self.n_short, self.cost = 0, self.view.coverers.count, 0
            for t in range(self.view.coverers.count):
                self.deficit[t] = self.need[t]
                self.reprice(t)
            for c in range(self.view.covers.count):
                if self.best_flags[c]:
                    self.add(c)
            self.recount()
            self.most_cost, self.most_missed = most_cost, most_missed
            self.rate = 0 if self.view.cost == NULL else max(rate * self.scale, 1e-300)
            self.best_score = INFINITY
            self.record()
            count_steps(budget, self.work)
        self.work = 0

    cdef inline void reprice(self, i32 t) noexcept nogil:
        cdef double share = self.deficit[t] > 0
        if self.need[t] > 1:
            share *= PARTIAL_CREDIT / self.need[t] + (1 - PARTIAL_CREDIT) * (self.deficit[t] == 1)
        self.worth[t] = <float>(share * self.value[t] * self.scale)

    cdef inline void shift_plainly(self, const i32* targets, i32 n, i32 change) noexcept nogil:
        """Where each target needs one. Only a few cross, so they are listed without a branch."""
        cdef i32* deficit = self.deficit
        cdef i32* crossing = self.crossing
        cdef i32 k, t, n_crossed = 0, edge = change > 0
        cdef double crossed = 0
        for k in range(n):
            t = crossing[n_crossed] = targets[k]
            n_crossed += deficit[t] == edge
            deficit[t] -= change
        for k in range(n_crossed):
            t = crossing[k]
            crossed += self.value[t]
            self.worth[t] = 0 if edge else <float>(self.value[t] * self.scale)
        self.missed -= change * crossed
        self.n_short -= change * n_crossed

    cdef inline void shift(self, i32 c, i32 change) noexcept nogil:
        cdef const i32* targets = row(&self.view.covers, c)
        cdef i32 k, t, crosses, n_crossed = 0
        cdef double crossed = 0
        if not self.has_demands:
            self.shift_plainly(targets, row_length(&self.view.covers, c), change)
        for k in range(row_length(&self.view.covers, c) if self.has_demands else 0):
            t = targets[k]
            crosses = self.deficit[t] == (change > 0)
            crossed, n_crossed = crossed + crosses * self.value[t], n_crossed + crosses
            self.deficit[t] -= change
            self.reprice(t)
        self.missed -= change * crossed
        self.n_short -= change * n_crossed
        self.cost += change * cost_of(self.view, c)
        self.is_chosen[c] = change > 0
        self.work += row_length(&self.view.covers, c) // (3 if self.has_demands else 6) + 2

    cdef inline void add(self, i32 c) noexcept nogil:
        self.members[self.n_members] = c
        self.n_members += 1
        self.shift(c, 1)

    cdef inline i32 take_out(self, i32 slot) noexcept nogil:
        cdef i32 c = self.members[slot]
        self.n_members -= 1
        self.members[slot] = self.members[self.n_members]
        self.shift(c, -1)
        return c

    cdef inline double merit_of(self, i32 c) noexcept nogil:
        cdef const i32* targets = row(&self.view.covers, c)
        cdef const float* worth = self.worth
        cdef i32 k = 0, length = row_length(&self.view.covers, c)
        cdef float a = 0, b = 0, d = 0, e = 0
        while k + 4 <= length:
            a, b = a + worth[targets[k]], b + worth[targets[k + 1]]
            d, e = d + worth[targets[k + 2]], e + worth[targets[k + 3]]
            k += 4
        for k in range(k, length):
            a += worth[targets[k]]
        self.work += length // 10 + 3
        return a + b + d + e - self.rate * cost_of(self.view, c)

    cdef const i32* alike_to(self, i32 c) noexcept nogil:
        cdef i32* alike = self.alike + <i64>c * N_ALIKE
        cdef double[N_ALIKE + 1] likeness
        cdef i32[N_ALIKE + 1] listed
        cdef i32 length = row_length(&self.view.covers, c)
        cdef i32 n_sampled = min(length, <i32>MOST_SAMPLED)
        cdef i32 k, j, t, other, place, width, first, n = 0, n_listed = 0
        cdef double shared, like
        if alike[0]:
            return alike
        for k in range(n_sampled):
            t = row(&self.view.covers, c)[<i64>k * length // n_sampled]
            width = min(row_length(&self.view.coverers, t), <i32>MOST_SCANNED)
            first = random_below(&self.rng, row_length(&self.view.coverers, t) - width + 1)
            for j in range(first, first + width):
                other = row(&self.view.coverers, t)[j]
                self.touched[n] = other
                n += self.overlaps[other] == 0
                self.overlaps[other] += 1
            self.work += width // 4
        for k in range(n):
            other, place = self.touched[k], n_listed
            shared = self.overlaps[other] * <double>length / n_sampled
            shared += 0.3 * random_fraction(&self.rng)  # or ties would always go the same way
            like = shared / (length + row_length(&self.view.covers, other))
            self.overlaps[other] = 0
            if other == c:
                continue
            while place and likeness[place - 1] < like:
                likeness[place], listed[place] = likeness[place - 1], listed[place - 1]
                place -= 1
            likeness[place], listed[place], n_listed = like, other, min(n_listed + 1, <i32>N_ALIKE)
        for k in range(N_ALIKE):
            alike[k] = 1 + (listed[k % n_listed] if n_listed else c)
        self.work += n
        return alike

    cdef inline double noise(self) noexcept nogil:
        """The best of several merits, each with this added, is a draw from the heat bath."""
        return self.temperature * self.noises[random_bits(&self.rng) % N_NOISES]

    cdef inline void consider(self, Pick* pick, i32 c) noexcept nogil:
        cdef double merit
        if not self.is_chosen[c] and self.cost + cost_of(self.view, c) <= self.most_cost:
            merit = self.merit_of(c) + self.noise()
            if merit > pick.merit:
                pick[0] = Pick(c, merit)

    cdef inline i32 any_in(self, const RowView* rows, i32 r) noexcept nogil:
        return row(rows, r)[random_below(&self.rng, row_length(rows, r))]

    cdef inline void consider_alike(self, Pick* pick, i32 c) noexcept nogil:
        cdef const i32* alike = self.alike_to(c)
        cdef i32 _try
        for _try in range(N_TRIED):
            self.consider(pick, alike[random_below(&self.rng, N_ALIKE)] - 1)

    cdef Pick far_pick(self) noexcept nogil:
        """Near a target that is short, after a short climb."""
        cdef Pick pick = Pick(-1, -INFINITY)
        cdef i32 _try, t = 0, reached = -1
        for _try in range(N_DRAWS):
            t = random_below(&self.rng, self.view.coverers.count)
            if self.deficit[t] > 0:
                break
        for _try in range(N_TRIED):
            self.consider(&pick, self.any_in(&self.view.coverers, t))
        while pick.candidate != reached:
            reached = pick.candidate
            self.consider_alike(&pick, reached)
        return pick

    cdef void advance(self) noexcept nogil:
        cdef Pick pick = Pick(-1, -INFINITY), far
        cdef i32 c, t
        cdef bint is_tight
        cdef double draw = random_fraction(&self.rng), room = self.most_cost - self.cost
        if self.view.cost != NULL:
            pick.merit = self.noise()
            if self.n_members:
                is_tight = room * self.n_members < WANTED_ROOM * self.cost
                self.rate *= 1 + RATE_DRIFT / self.n_members * (1 if is_tight else -1)
                self.rate = min(1e300, max(1e-300, self.rate))
        if self.n_members and (draw >= 2 * FAR_SHARE if self.view.cost != NULL else room < 1):
            c = self.take_out(random_below(&self.rng, self.n_members))
            self.consider(&pick, c)
            self.consider_alike(&pick, c)
            if row_length(&self.view.covers, c):
                t = self.any_in(&self.view.covers, c)
                self.consider(&pick, self.any_in(&self.view.coverers, t))
            draw = 1 - draw
        else:
            draw = 0
        if draw < FAR_SHARE:
            far = self.far_pick()
            pick = far if far.merit > pick.merit else pick
        if pick.candidate >= 0:
            self.add(pick.candidate)

    cdef void recount(self) noexcept nogil:
        """Running sums drift."""
        cdef i32 k
        self.cost = self.missed = 0
        for k in range(self.n_members):
            self.cost += cost_of(self.view, self.members[k])
        for k in range(self.view.coverers.count):
            self.missed += self.value[k] if self.deficit[k] > 0 else 0
        self.work += self.view.coverers.count // 8

    cdef inline double score(self) noexcept nogil:
        if self.most_missed < 0:
            return self.missed
        return self.cost if self.missed <= self.most_missed or not self.n_short else INFINITY

    cdef void record(self) noexcept nogil:
        cdef i32 k, slot, worst, _try
        cdef double ratio, least
        if not self.score() < self.best_score:
            return
        self.best_score = self.score()
        memset(self.best_flags, 0, self.view.covers.count)
        for k in range(self.n_members):
            self.best_flags[self.members[k]] = True
        self.until_record = self.n_members // 64 + self.view.covers.count // 4096
        if self.most_missed < 0:
            return
        self.most_cost = self.cost * (1 - 1e-12) if not self.least_saving else self.cost - 1
        while self.n_members and self.cost > self.most_cost:
            least, worst = INFINITY, 0
            for _try in range(min(self.n_members, <i32>N_DRAWS)):
                slot = self.take_out(random_below(&self.rng, self.n_members))
                ratio = self.merit_of(slot) / cost_of(self.view, slot)
                self.add(slot)
                if ratio < least:
                    least, worst = ratio, slot
            slot = 0
            while slot + 1 < self.n_members and self.members[slot] != worst:
                slot += 1
            self.take_out(slot)

    def cool(self, double hottest, double coldest, Budget budget):
        """Until the budget, which must have an end, is over. Temperatures are in mean values."""
        cdef i64 steps = 0, until_cooler = 0
        with nogil:
            while not should_stop(budget, steps):
                if until_cooler <= 0:
                    self.temperature = hottest * pow(coldest / hottest, budget.used())
                    until_cooler = 20_000
                self.advance()
                self.until_record -= 1
                if self.until_record <= 0:
                    self.record()
                steps, self.work = self.work + 8, 0
                until_cooler -= steps
            self.recount()
            self.record()
