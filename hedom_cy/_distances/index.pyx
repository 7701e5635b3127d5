"""The interface for range queries, whatever the kind of distances."""

from hedom_cy._core.arrays cimport Arena, i32, i64, ids_of, offsets_of, u32
from hedom_cy._core.bits cimport lowest_bit
from hedom_cy._core.blocks cimport BLOCK_WIDTH, Block
from hedom_cy._core.budget cimport Budget, may_abandon

import numpy as np

from hedom_cy._core.types import Rows


cdef class Index:
    """Finds which of some vertices are within reach of one on the other side. For one thread.

    It answers in positions: `ids` has the vertex at each, with near ones together where it can.
    """

    cdef int hold(self, object ids) except -1:
        self.ids, self.size, self.scratch = ids, len(ids), Arena()
        self.found = <Block*>self.scratch.zeros(self.size // BLOCK_WIDTH + 2, sizeof(Block))
        return 0

    cdef i32 gather(self, i32 source, i64* steps) except -1 nogil:
        """Write the ball of a source to `found`, and return how many blocks it has."""
        with gil:
            raise NotImplementedError

    def balls(self, sources, Budget budget):
        """Return for each source a row of the positions in its reach.

        sources : Ids (any length), read
        """
        cdef const i32* source = ids_of(sources, 0)
        cdef i32 n = len(sources), done = 0, k
        starts, entries = np.zeros(<i64>n + 1, np.int64), np.empty(0, np.int32)
        cdef i64* start = offsets_of(starts, 0)
        cdef i32* items
        cdef i64 count = 0, capacity, steps
        cdef u32 mask
        while done < n:
            capacity = count + count // 2 + 4 * <i64>self.size
            entries.resize(capacity + 1, refcheck=False)
            items = ids_of(entries, 0)
            with nogil:
                while done < n and count + self.size <= capacity:
                    steps = 0
                    for k in range(self.gather(source[done], &steps)):
                        mask = self.found[k].mask
                        while mask:
                            items[count] = self.found[k].first + lowest_bit(mask)
                            count, mask = count + 1, mask & (mask - 1)
                    done += 1
                    start[done] = count
                    may_abandon(budget, steps + (count - start[done - 1]) // 4)
        entries.resize(count, refcheck=False)
        return Rows(starts, entries)

    def net(self, order, Budget budget):
        """Take each vertex in turn, unless one that was taken reaches it. Return those taken.

        The index must hold its own sources.

        order : Ids (any length), read: positions
        """
        cdef const i32* ordered = ids_of(order, 0)
        cdef const i32* vertex = ids_of(self.ids, 0)
        cdef i32 n = len(order), count = 0, k, j
        cdef u32 position
        cdef i64 steps
        taken = np.empty(n, np.int32)
        cdef i32* net = ids_of(taken, 0)
        cdef Arena arena = Arena()
        cdef u32* struck = <u32*>arena.zeros(self.size // BLOCK_WIDTH + 1, sizeof(u32))
        with nogil:
            for k in range(n):
                position, steps = ordered[k], k % 2
                if not struck[position // BLOCK_WIDTH] >> position % BLOCK_WIDTH & 1:
                    net[count], count, steps = vertex[position], count + 1, 10
                    for j in range(self.gather(vertex[position], &steps)):
                        struck[self.found[j].first // BLOCK_WIDTH] |= self.found[j].mask
                may_abandon(budget, steps)
        return taken[:count]
