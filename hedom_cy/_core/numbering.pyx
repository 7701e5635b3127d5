"""Give labels dense ids."""

from cpython.exc cimport PyErr_CheckSignals

from hedom_cy._core.arrays cimport (
    LOOKAHEAD, Arena, flags_of, i32, i64, ids_of, offsets_of, prefetch, u8, u64
)
from hedom_cy._core.budget cimport Budget, count_steps

import numpy as np

# Labels are looked up directly while the largest is at most this many times their number.
cdef i64 DIRECT_SPREAD = 2


cdef struct Slot:
    i64 label
    i32 id_plus_one


cdef inline u64 home(i64 label, int bits) noexcept nogil:
    cdef u64 mixed = <u64>label * 0x9E3779B97F4A7C15ULL
    return ((mixed ^ (mixed >> 32)) * 0xBF58476D1CE4E5B9ULL) >> (64 - bits)


cdef inline Slot* find(Slot* table, int bits, i64 label) noexcept nogil:
    cdef u64 place = home(label, bits)
    while table[place].id_plus_one and table[place].label != label:
        place = (place + 1) & ((1ULL << bits) - 1)
    return &table[place]


cdef object number_by_hashing(const i64* label, i64 n, i32* ids, Budget budget):
    """Number the labels as they first appear, and return them in that order."""
    seen_labels = np.empty(n, np.int64)
    cdef i64* seen = offsets_of(seen_labels, 0)
    cdef i64 i = 0
    cdef i32 count = 0, k
    cdef int bits = 8
    cdef Arena arena
    cdef Slot* table
    cdef Slot* slot
    while i < n:
        bits += 2
        if bits > 32:
            raise MemoryError
        arena = Arena()
        table = <Slot*>arena.zeros(1LL << bits, sizeof(Slot))
        with nogil:
            for k in range(count):
                find(table, bits, seen[k])[0] = Slot(seen[k], k + 1)
                count_steps(budget, 1)
            while i < n and count < (1LL << (bits - 1)) - 1:
                if i + 2 * LOOKAHEAD < n:
                    prefetch(&table[home(label[i + 2 * LOOKAHEAD], bits)])
                slot = find(table, bits, label[i])
                if not slot.id_plus_one:
                    seen[count] = slot.label = label[i]
                    count += 1
                    slot.id_plus_one = count
                ids[i] = slot.id_plus_one - 1
                i += 1
                count_steps(budget, 1)
    return seen_labels[:count]


cdef object number_directly(const i64* label, i64 n, i64 span, i32* ids, Budget budget):
    present = np.zeros(span, np.uint8)
    cdef u8* is_present = flags_of(present, 0)
    cdef i64 i
    with nogil:
        for i in range(n):
            is_present[label[i]] = 1
            ids[i] = <i32>label[i]
            if i % 1024 == 0:
                count_steps(budget, 1024)
    distinct = np.flatnonzero(present.view(bool)).astype(np.int64, copy=False)
    cdef i32 first = distinct[0] if n else 0
    if len(distinct) == span - first:
        with nogil:
            for i in range(n):
                ids[i] -= first
        return distinct
    ranks = np.empty(span, np.int32)
    ranks[distinct] = np.arange(len(distinct), dtype=np.int32)
    cdef const i32* rank = ids_of(ranks, 0)
    with nogil:
        for i in range(n):
            ids[i] = rank[ids[i]]
            if i % 1024 == 0:
                count_steps(budget, 1024)
    return distinct


def number_integers(labels, Budget budget):
    """Return an id for each label, and the distinct labels, sorted.

    labels : Offsets (any length), read
    """
    cdef i64 n = len(labels)
    cdef const i64* label = offsets_of(labels, 0)
    ids = np.empty(n, np.int32)
    cdef i64 largest = labels.max(initial=0)
    if labels.min(initial=0) >= 0 and largest <= min(DIRECT_SPREAD * n, 0x7FFFFFF0):
        return ids, number_directly(label, n, largest + 1, ids_of(ids, 0), budget)
    distinct = number_by_hashing(label, n, ids_of(ids, 0), budget)
    order = np.argsort(distinct)
    rank = np.empty(len(order), np.int32)
    rank[order] = np.arange(len(order), dtype=np.int32)
    return rank[ids], distinct[order]


def number_in_order(codes, i64 n_codes):
    """Number the codes as they first appear. Return their ids, and the code that each id had.

    codes : Ids (any length), read; each is from 0 to below `n_codes`
    """
    cdef i64 n = len(codes), i
    if n and not 0 <= codes.min() <= codes.max() < n_codes:
        raise ValueError("a code is out of range")
    ids, order = np.empty(n, np.int32), np.empty(n_codes, np.int32)
    id_of_code = np.full(n_codes, -1, np.int32)
    cdef const i32* code = ids_of(codes, 0)
    cdef i32* new_id = ids_of(ids, 0)
    cdef i32* code_of = ids_of(order, 0)
    cdef i32* id_of = ids_of(id_of_code, 0)
    cdef i32 count = 0
    with nogil:
        for i in range(n):
            if id_of[code[i]] < 0:
                id_of[code[i]], code_of[count] = count, code[i]
                count += 1
            new_id[i] = id_of[code[i]]
    return ids, order[:count]


def number_objects(labels, dict index):
    """Return an id for each hashable label. Labels that are new to `index` are added to it."""
    cdef list listed = labels if type(labels) is list else list(labels)
    cdef i64 n = len(listed), i
    ids = np.empty(n, np.int32)
    cdef i32* new_id = ids_of(ids, 0)
    for i in range(n):
        if i >= len(listed):
            raise RuntimeError("the labels changed while they were numbered")
        label = listed[i]
        known = index.get(label)
        if known is None:
            known = index[label] = len(index)
        new_id[i] = known
        if i % 4096 == 0:
            PyErr_CheckSignals()
    return ids
