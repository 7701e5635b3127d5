"""Who is within a distance of whom: breadth-first, or by Dijkstra's search on whole lengths."""

cimport cython
from libc.string cimport memset

import numpy as np

from hedom_cy._core.arrays cimport Arena, flags_of, i32, i64, ids_of, offsets_of, u8
from hedom_cy._core.budget cimport Budget, count_steps, may_abandon
from hedom_cy._core.buffer cimport Buffer, release, reserve
from hedom_cy._core.heap cimport Bits, Heap, Keyed, pop, push
from hedom_cy._core.rows cimport RowView, sort_distinct, view_rows

from hedom_cy._core.types import Rows

cdef enum:
    N_BUCKETS = 512
    # Where lengths are tiny beside the limit, buckets do not order the search, and a heap must.
    MOST_REVISITS = 4


cdef struct Labels:
    i32* sources    # per vertex: `room` places, for the first sources that reach it
    i32* counts
    i64* firsts     # if not NULL: the distance from the first source
    i64* distances  # from the first, or with `total` the first other one; else -1
    const i32* ranks  # if not NULL: from the one of this rank instead
    i32 room
    bint total


cdef inline bint add_label(Labels* labels, Keyed entry) noexcept nogil:
    """Note that the source `tag` reaches `item` at `key`, if that is news and there is room."""
    cdef i32 v = entry.item, count = labels.counts[v], k
    cdef i32* sources = labels.sources + <i64>v * labels.room
    if count == labels.room:
        return False
    for k in range(count):
        if sources[k] == entry.tag:
            return False
    sources[count] = entry.tag
    labels.counts[v] += 1
    if labels.firsts != NULL and not count:
        labels.firsts[v] = entry.key
    if labels.ranks != NULL and count + 1 < labels.ranks[v]:
        return True
    if labels.distances[v] < 0 and (entry.tag != v or not labels.total):
        labels.distances[v] = entry.key
    return True


cdef inline i64 added(i64 one, i64 other, bint are_real) noexcept nogil:
    cdef Bits first, second
    if not are_real:
        return one + other
    first.whole, second.whole = one, other
    first.real += second.real
    return first.whole


@cython.final
cdef class Paths:
    """A source reaches what lies within `limit`; with `total`, not itself. For one thread.

    arcs : Rows (n_vertices), kept and read
    lengths : Offsets (n_arcs,) of at most limit + 1, kept and read; None if all are 1
    """

    cdef object kept
    cdef Arena arena
    cdef RowView arcs
    cdef const i64* lengths
    cdef i64 limit
    cdef bint total, suits_buckets
    cdef bint are_real  # the lengths and the limit are the bits of doubles, which sort as they do
    cdef Heap heap
    cdef i64* distances
    cdef i32* stamps
    cdef i32 stamp
    cdef i32* ball
    cdef Buffer waiting  # the entries of all buckets
    cdef i64* furthest  # with thinning: for each vertex, the most length left, plus one, falling
    cdef i32 n_furthest

    def __init__(self, arcs, lengths, i64 limit, bint total):
        self.kept, self.arena, self.limit, self.total = (arcs, lengths), Arena(), limit, total
        self.suits_buckets = True
        view_rows(arcs, &self.arcs)
        if lengths is not None:
            self.lengths = offsets_of(lengths, len(arcs.items))
        self.distances = <i64*>self.arena.zeros(self.arcs.count, sizeof(i64))
        self.stamps = self.arena.ids(self.arcs.count)
        self.ball = self.arena.ids(self.arcs.count + 1)

    @staticmethod
    def by_reals(arcs, lengths, double limit, bint total):
        """Make one that adds lengths as doubles. It serves `nearest` alone, which gives their bits.

        lengths : Reals (n_arcs,) of 0 or more, kept and read
        """
        cdef Bits bits
        bits.real = abs(limit)
        cdef Paths paths = Paths(arcs, lengths.view(np.int64), bits.whole, total)
        paths.are_real = True
        return paths

    def __dealloc__(self):
        release(&self.heap.space)
        release(&self.waiting)

    cdef int thin(self, i32 count) except -1:
        """From now on, a search stops where so many before it had as far to go; with 0, never."""
        self.furthest = <i64*>self.arena.zeros(<i64>self.arcs.count * count, sizeof(i64))
        self.n_furthest, self.suits_buckets = count, not count
        return 0

    cdef inline bint goes_further(self, i32 v, i64 left) noexcept nogil:
        cdef i64* best = self.furthest + <i64>v * self.n_furthest
        cdef i32 k = self.n_furthest - 1
        if left < best[k]:
            return False
        while k and best[k - 1] <= left:
            best[k] = best[k - 1]
            k -= 1
        best[k] = left + 1
        return True

    cdef int begin(self, i32 centre) except -1 nogil:
        if self.stamp == 0x7FFFFFFF:
            self.stamp = 0
            memset(self.stamps, 0, self.arcs.count * sizeof(i32))
        self.stamp += 1
        self.stamps[centre], self.distances[centre], self.heap.size = self.stamp, 0, 0
        return push(&self.heap, Keyed(0, centre, 0))

    cdef inline int expand(self, Keyed nearest, i64* steps) except -1 nogil:
        cdef const RowView* arcs = &self.arcs
        cdef i32 u
        cdef i64 i, far
        steps[0] += 6
        if self.lengths == NULL and nearest.key == self.limit:
            return 0
        for i in range(arcs.start[nearest.item], arcs.start[nearest.item + 1]):
            u, far = arcs.items[i], nearest.key + (self.lengths[i] if self.lengths else 1)
            if far <= self.limit and (self.stamps[u] != self.stamp or far < self.distances[u]):
                self.stamps[u], self.distances[u] = self.stamp, far
                push(&self.heap, Keyed(far, u, 0))
        steps[0] += arcs.start[nearest.item + 1] - arcs.start[nearest.item]
        return 0

    cdef i32 gather_by_hops(self, i32 centre, i64* steps) noexcept nogil:
        cdef const i64* start = self.arcs.start
        cdef const i32* items = self.arcs.items
        cdef i32* ball = self.ball
        cdef i32* stamps = self.stamps
        cdef i32 size = 1, done = 0, level_end, u, v, stamp = self.stamp
        cdef i64 i, hops_left = self.limit, n_arcs = 0
        ball[0] = centre
        while hops_left and done < size:
            level_end = size
            while done < level_end and size < self.arcs.count:
                v, done = ball[done], done + 1
                if self.n_furthest and not self.goes_further(v, hops_left):
                    continue
                for i in range(start[v], start[v + 1]):
                    u = ball[size] = items[i]
                    size += stamps[u] != stamp
                    stamps[u] = stamp
                n_arcs += start[v + 1] - start[v]
            done, hops_left = level_end, hops_left - 1
        steps[0] += n_arcs + size
        if self.total:
            size -= 1
            ball[0] = ball[size]
        return size

    cdef i32 gather_by_buckets(self, i32 centre, i64* steps) except -1 nogil:
        """Delta-stepping: a ball need not come in order, and a vertex is seldom reached twice.

        Return its size with the centre, or 0 if vertices were reached too often after all.
        """
        cdef i32[N_BUCKETS] last  # each bucket's latest entry, whose tag leads to the one before
        cdef const i64* start = self.arcs.start
        cdef i64* distances = self.distances
        cdef Keyed* entries = <Keyed*>reserve(&self.waiting, 2, sizeof(Keyed))
        cdef Keyed entry
        cdef i32 bucket, later, u, size = 1, shift = 0, n_entries = 2
        cdef i64 i, far, n_arcs = 0
        while self.limit >> shift >= N_BUCKETS:
            shift += 1
        memset(last, 0, sizeof(last))
        self.ball[0], entries[1], last[0] = centre, Keyed(0, centre, 0), 1
        for bucket in range(<i32>(self.limit >> shift) + 1):
            while last[bucket]:
                entry = entries[last[bucket]]
                last[bucket] = entry.tag
                if entry.key > distances[entry.item]:
                    continue
                if n_entries > MOST_REVISITS * <i64>size + N_BUCKETS:
                    return 0
                n_arcs += start[entry.item + 1] - start[entry.item]
                entries = <Keyed*>reserve(
                    &self.waiting, n_entries + start[entry.item + 1] - start[entry.item],
                    sizeof(Keyed),
                )
                for i in range(start[entry.item], start[entry.item + 1]):
                    u, far = self.arcs.items[i], entry.key + self.lengths[i]
                    if far > self.limit or (self.stamps[u] == self.stamp and far >= distances[u]):
                        continue
                    self.ball[size] = u
                    size += self.stamps[u] != self.stamp
                    self.stamps[u], distances[u], later = self.stamp, far, <i32>(far >> shift)
                    entries[n_entries], last[later] = Keyed(far, u, last[later]), n_entries
                    n_entries += 1
        steps[0] += n_arcs + 2 * n_entries + N_BUCKETS // 16
        return size

    cdef i32 gather(self, i32 centre, i64* steps) except -1 nogil:
        """List in `ball` what the centre reaches, and return how many they are."""
        cdef Keyed nearest
        cdef i32 size = 0
        self.begin(centre)
        if self.lengths == NULL:
            return self.gather_by_hops(centre, steps)
        if self.suits_buckets:
            size = self.gather_by_buckets(centre, steps)
            if size:
                self.ball[0] = self.ball[size - 1] if self.total else centre
                return size - self.total
            self.suits_buckets = False
            self.begin(centre)
        while self.heap.size:
            nearest = pop(&self.heap)
            if nearest.key > self.distances[nearest.item]:
                continue
            self.ball[size] = nearest.item
            size += nearest.item != centre or not self.total
            if not self.n_furthest or self.goes_further(nearest.item, self.limit - nearest.key):
                self.expand(nearest, steps)
        return size

    def balls(
        self, centres, new_ids, i32 thinning, double most_entries, double free_steps, Budget budget,
        i64 room=0,
    ):
        """For each centre, a row of what it reaches.

        With `thinning`, a search stops where so many earlier ones had as far to go, which takes
        near linear time whatever the limit. It is not abandoned within `free_steps`, and raises
        MemoryError past `most_entries`. Growing past `room` entries holds the GIL.

        centres : Ids (any length, distinct), read
        new_ids : Ids (n_vertices,), read: what each is called in a row, or -1 to leave it out
        """
        cdef i32 n = len(centres), done = 0, k, size
        cdef const i32* centre = ids_of(centres, 0)
        cdef const i32* new_id = ids_of(new_ids, self.arcs.count)
        self.thin(thinning)
        starts, entries = np.zeros(<i64>n + 1, np.int64), np.empty(room, np.int32)
        cdef i64* start = offsets_of(starts, 0)
        cdef i32* items
        cdef i64 capacity, count = 0, steps
        while done < n:
            if count > most_entries:
                raise MemoryError
            capacity = max(room - 1, count + count // 4 + 4 * <i64>self.arcs.count)
            entries.resize(capacity + 1, refcheck=False)
            items = ids_of(entries, 0)
            with nogil:
                while done < n and count + self.arcs.count <= capacity:
                    steps = 0
                    size = self.gather(centre[done], &steps)
                    for k in range(size):
                        items[count] = new_id[self.ball[k]]
                        count += items[count] >= 0
                    count = start[done] + sort_distinct(items + start[done], count - start[done])
                    done, free_steps = done + 1, free_steps - steps
                    start[done] = count
                    if free_steps >= 0:
                        count_steps(budget, steps)
                    else:
                        may_abandon(budget, steps)
        entries.resize(count, refcheck=False)
        return Rows(starts, entries)

    cdef int spread_by_lengths(
        self, const u8* chosen, Labels* labels, Budget budget
    ) except -1 nogil:
        cdef const RowView* arcs = &self.arcs
        cdef Keyed entry
        cdef i32 v, u
        cdef i64 i, far
        self.heap.size = 0
        for v in range(arcs.count):
            if chosen[v]:
                push(&self.heap, Keyed(0, v, v))
        while self.heap.size:
            entry = pop(&self.heap)
            if not add_label(labels, entry):
                continue
            v = entry.item
            for i in range(arcs.start[v], arcs.start[v + 1]):
                u, far = arcs.items[i], added(entry.key, self.lengths[i], self.are_real)
                if far <= self.limit and labels.counts[u] < labels.room:
                    push(&self.heap, Keyed(far, u, entry.tag))
            count_steps(budget, 6 + arcs.start[v + 1] - arcs.start[v])
        return 0

    cdef int spread_by_hops(
        self, const u8* chosen, Labels* labels, Keyed* queue, Budget budget
    ) except -1 nogil:
        """A plain queue is already in the heap's order, by distance and then by source."""
        cdef const RowView* arcs = &self.arcs
        cdef Keyed entry
        cdef i32 v
        cdef i64 i, done = 0, size = 0
        for v in range(arcs.count):
            if chosen[v] and add_label(labels, Keyed(0, v, v)):
                queue[size] = Keyed(0, v, v)
                size += 1
        while done < size and queue[done].key < self.limit:
            entry = queue[done]
            done += 1
            v = entry.item
            entry.key += 1
            for i in range(arcs.start[v], arcs.start[v + 1]):
                entry.item = arcs.items[i]
                if add_label(labels, entry):
                    queue[size] = entry
                    size += 1
            count_steps(budget, 1 + arcs.start[v + 1] - arcs.start[v])
        return 0

    def nearest(self, chosen, i32 most, Budget budget, ranks=None, firsts=None):
        """One search from all chosen vertices at once, in which each vertex passes on `most`.

        Return unsorted Rows (n_vertices) of those that reached it, nearest first, and how far the
        nearest is, or the one of its rank.

        chosen : Flags (n_vertices,), read
        ranks : Ids (n_vertices,) or None, read
        firsts : Offsets (n_vertices,) or None, written: how far the nearest is, where there is one
        """
        cdef i32 n = self.arcs.count, room = max(1, most) + self.total
        cdef const u8* is_chosen = flags_of(chosen, n)
        sources, distances = np.full((n, room), -1, np.int32), np.full(n, -1, np.int64)
        cdef Arena arena = Arena()
        cdef Labels labels = Labels(
            ids_of(sources.ravel(), 0), arena.ids(n), NULL, offsets_of(distances, 0), NULL, room,
            self.total,
        )
        if firsts is not None:
            labels.firsts = offsets_of(firsts, n)
        if ranks is not None:
            labels.ranks = ids_of(ranks, n)
        cdef Keyed* queue = NULL
        if self.lengths == NULL:
            queue = <Keyed*>arena.zeros(<i64>n * room, sizeof(Keyed))
        with nogil:
            if self.lengths == NULL:
                self.spread_by_hops(is_chosen, &labels, queue, budget)
            else:
                self.spread_by_lengths(is_chosen, &labels, budget)
        kept = sources >= 0
        if self.total:
            kept &= sources != np.arange(n)[:, None]
        return Rows(np.append(0, np.cumsum(kept.sum(axis=1))), sources[kept]), distances
