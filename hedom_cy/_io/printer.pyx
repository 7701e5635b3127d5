"""The compiled writer of vertex numbers."""

from hedom_cy._core.arrays cimport flags_of, i64, offsets_of, u8, u64

import numpy as np

cdef enum:
    # A sign, nineteen digits and a line feed.
    BYTES_PER_NUMBER = 21


def integer_lines(numbers):
    """One number a line.

    numbers : Offsets (any length), read
    """
    cdef i64 n = len(numbers), i, size = 0
    cdef const i64* number = offsets_of(numbers, 0)
    buffer = np.empty(n * BYTES_PER_NUMBER, np.uint8)
    cdef u8* out = flags_of(buffer, 0)
    cdef u8[BYTES_PER_NUMBER] digits
    cdef u64 rest
    cdef int count
    with nogil:
        for i in range(n):
            rest = <u64>number[i]
            if number[i] < 0:
                rest = 0 - rest
                out[size] = ord("-")
                size += 1
            count = 0
            while rest or not count:
                digits[count] = <u8>(48 + rest % 10)
                rest //= 10
                count += 1
            while count:
                count -= 1
                out[size] = digits[count]
                size += 1
            out[size] = ord("\n")
            size += 1
    return buffer[:size].tobytes()
