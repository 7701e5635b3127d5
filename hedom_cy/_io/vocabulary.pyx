"""Numbering text labels without making a Python object of each."""

cimport cython
from libc.string cimport memchr, memcmp, memcpy, memset

from hedom_cy._core.arrays cimport flags_of, i32, i64, ids_of, prefetch, u8, u64
from hedom_cy._core.buffer cimport Buffer, release, reserve

import numpy as np

cdef enum:
    # A word of up to so many bytes lies in its slot, which spares a second trip to memory.
    INLINE_BYTES = 16
    # So many words are hashed, and their slots fetched, before the first of them is looked up.
    WORDS_AT_ONCE = 32
    FEWEST_SLOT_BITS = 8


cdef struct WordSlot:
    u64 first  # its first eight bytes; or for a longer word, its hash
    u64 second  # the next eight; or where it is in the pool
    i32 length  # or 0 if it lies in the slot
    i32 code_plus_one


cdef inline u64 stirred(u64 state, u64 more) noexcept nogil:
    state = (state ^ more) * 0x9E3779B97F4A7C15ULL
    return state ^ (state >> 29)


cdef inline u64 hash_of_slot(const WordSlot* slot) noexcept nogil:
    cdef u64 second = slot.second if not slot.length else 0
    return stirred(stirred(0, slot.first), second) * 0xBF58476D1CE4E5B9ULL


cdef inline WordSlot slot_for(const u8* word, i64 length) noexcept nogil:
    cdef u64[2] halves
    cdef u64 eight
    cdef i64 place
    halves[0] = halves[1] = 0
    if length <= INLINE_BYTES:
        memcpy(halves, word, length)
        return WordSlot(halves[0], halves[1], 0, 0)
    for place in range(0, length, 8):
        memcpy(&eight, word + min(place, length - 8), 8)
        halves[0] = stirred(halves[0], eight)
    return WordSlot(halves[0], 0, <i32>length, 0)


cdef inline i64 length_of(const u8* word, i64 room) noexcept nogil:
    cdef const u8* zero = <const u8*>memchr(word, 0, room)
    return room if zero == NULL else zero - word


@cython.final
cdef class Vocabulary:
    """Gives words codes from 0, in the order in which they first appear. None has a zero byte."""

    cdef Buffer slots, pool  # the pool has each word once, with a zero byte after it
    cdef i64 pool_size
    cdef int bits
    cdef readonly i32 size
    cdef readonly bint has_blanks  # whether a word is empty, or starts or ends with a blank

    def __cinit__(self, i64 n_expected=0):
        self.make_room(n_expected)

    def __dealloc__(self):
        release(&self.slots)
        release(&self.pool)

    cdef int make_room(self, i64 n_more) except -1 nogil:
        """Keep the slots under four fifths full, even with so many new words."""
        cdef int bits = max(self.bits, FEWEST_SLOT_BITS)
        while 5 * (self.size + n_more) >= 4 * (1LL << bits):
            bits += 1
        if bits == self.bits:
            return 0
        if bits > 31:
            with gil:
                raise MemoryError
        cdef Buffer grown = Buffer(NULL, 0)
        cdef WordSlot* slots = <WordSlot*>reserve(&grown, 1LL << bits, sizeof(WordSlot))
        cdef WordSlot* old = <WordSlot*>self.slots.data
        cdef u64 place
        cdef i64 k
        memset(slots, 0, sizeof(WordSlot) << bits)
        for k in range(1LL << self.bits if self.bits else 0):
            if old[k].code_plus_one:
                place = hash_of_slot(&old[k]) >> (64 - bits)
                while slots[place].code_plus_one:
                    place = (place + 1) & ((1ULL << bits) - 1)
                slots[place] = old[k]
        release(&self.slots)
        self.slots, self.bits = grown, bits
        return 0

    cdef inline i32 code_of(
        self, WordSlot key, const u8* word, i64 room, bint adds
    ) except -2 nogil:
        cdef WordSlot* slots = <WordSlot*>self.slots.data
        cdef u64 place = hash_of_slot(&key) >> (64 - self.bits)
        cdef u8* pool = <u8*>self.pool.data
        cdef bint is_inline = not key.length
        while slots[place].code_plus_one:
            if slots[place].first == key.first and slots[place].length == key.length and (
                slots[place].second == key.second if is_inline
                else memcmp(pool + slots[place].second, word, key.length) == 0
            ):
                return slots[place].code_plus_one - 1
            place = (place + 1) & ((1ULL << self.bits) - 1)
        if not adds:
            return -1
        cdef i64 length = length_of(word, room)
        pool = <u8*>reserve(&self.pool, self.pool_size + length + 1, 1)
        memcpy(pool + self.pool_size, word, length)
        pool[self.pool_size + length] = 0
        self.has_blanks |= not length or word[0] <= 32 or word[length - 1] <= 32
        if not is_inline:
            key.second = self.pool_size
        self.pool_size += length + 1
        self.size += 1
        key.code_plus_one = self.size
        slots[place] = key
        return self.size - 1

    def codes(self, data, i64 n_words, i64 width, bint adds=True):
        """Return the code of each word. Unless it `adds` them, new ones have the code -1.

        data : Flags (any length), read. Each word fills `width` bytes, padded with zero bytes; or
            if that is 0, ends with a zero byte
        """
        cdef const u8* next_word = flags_of(data, n_words * max(1, width))
        cdef const u8* end = next_word + len(data)
        codes = np.empty(n_words, np.int32)
        cdef i32* code = ids_of(codes, 0)
        cdef const u8* words[WORDS_AT_ONCE]
        cdef WordSlot[WORDS_AT_ONCE] keys
        cdef i64[WORDS_AT_ONCE] rooms
        cdef i64 first = 0, k, count
        with nogil:
            while first < n_words:
                self.make_room(WORDS_AT_ONCE * adds)
                count = min(<i64>WORDS_AT_ONCE, n_words - first)
                for k in range(count):
                    words[k] = next_word
                    rooms[k] = width if width else length_of(next_word, end - next_word)
                    if width >= INLINE_BYTES and not next_word[INLINE_BYTES - 1]:
                        keys[k] = slot_for(next_word, INLINE_BYTES)  # with its padding
                    else:
                        keys[k] = slot_for(next_word, length_of(next_word, rooms[k]))
                    next_word += width if width else min(end - next_word, rooms[k] + 1)
                    prefetch(
                        <WordSlot*>self.slots.data + (hash_of_slot(&keys[k]) >> (64 - self.bits))
                    )
                for k in range(count):
                    code[first + k] = self.code_of(keys[k], words[k], rooms[k], adds)
                first += count
        return codes

    def joined(self):
        """Return the words in the order of their codes, each with a zero byte after it."""
        return (<char*>self.pool.data)[:self.pool_size] if self.pool_size else b""
