"""Checksums that do not depend on the order of rows or of their items, nor on the process."""

from libc.string cimport memcpy

from hedom_cy._core.arrays cimport i32, i64, ids_of, offsets_of, reals_of, u8, u64
from hedom_cy._core.rng cimport random_bits

from numbers import Real

import numpy as np

# The prime of the hash by Fowler, Noll and Vo.
cdef u64 FNV_PRIME = 0x100000001B3ULL


cdef inline u64 mixed(u64 word) noexcept nogil:
    return random_bits(&word)


cdef inline u64 stirred(u64 word) noexcept nogil:
    """Cheaper than `mixed`, and enough for the terms of a sum that is mixed afterwards."""
    word = (word ^ (word >> 32) ^ 0x9E3779B97F4A7C15ULL) * 0xBF58476D1CE4E5B9ULL
    return word ^ (word >> 29)


cdef inline u64 bits_of(double number) noexcept nogil:
    cdef u64 bits
    number += 0.0  # -0 is 0
    memcpy(&bits, &number, sizeof(bits))
    return bits if number == number else 1


cdef u64 key_of(object label) except? 0:
    cdef u64 key = 0
    cdef bytes text
    cdef const u8* letters
    cdef Py_ssize_t i
    if isinstance(label, str):
        text = str.encode(label, "utf-8", "surrogatepass")
        letters = text
        for i in range(len(text)):
            key = (key ^ letters[i]) * FNV_PRIME
        return mixed(key)
    if isinstance(label, tuple):
        for part in label:
            key = mixed(key + key_of(part))
        return key
    if isinstance(label, int) and -0x7FFFFFFFFFFFFFFF <= label <= 0x7FFFFFFFFFFFFFFF:
        return <u64><i64>label
    if isinstance(label, np.integer):
        return key_of(int(label))
    return <u64>hash(label) if isinstance(label, Real) and label == label else 0


def keys_of(list labels):
    """Return a number for each label. An integer is its own; objects with no lasting hash get 0."""
    cdef i64 i, n = len(labels)
    keys = np.empty(n, np.int64)
    cdef i64* key = offsets_of(keys, n)
    for i in range(n):
        key[i] = <i64>key_of(labels[i])
    return keys


def digest_of_rows(row_keys, start, items, item_keys, numbers):
    """Return a checksum of some rows.

    row_keys : Offsets (n,)
    start : Offsets (n + 1,)
    items : Ids, or None if each entry goes by its place in its row
    item_keys : Offsets with one for each possible item, or else the key of item 0 of a range
    numbers : Reals with one for each entry, or None
    """
    cdef i64 r, i, n = len(row_keys)
    cdef const i64* row_key = offsets_of(row_keys, n)
    cdef const i64* first = offsets_of(start, n + 1)
    cdef const i32* item = NULL if items is None else ids_of(items, first[n])
    cdef const double* number = NULL if numbers is None else reals_of(numbers, first[n])
    cdef bint is_range = isinstance(item_keys, int)
    cdef const i64* item_key = NULL if is_range else offsets_of(item_keys, 0)
    cdef u64 key, of_row, total = 0, lowest = <u64><i64>item_keys if is_range else 0
    with nogil:
        for r in range(n):
            of_row = mixed(row_key[r])
            for i in range(first[r], first[r + 1]):
                key = i - first[r] if item == NULL else item[i]
                key = stirred(lowest + key if is_range else item_key[key])
                of_row += key if number == NULL else stirred(key + bits_of(number[i]))
            total += mixed(of_row)
    return total
