# Random numbers by SplitMix64 (Steele, Lea and Flood): one word of state, any seed is good.
from libc.math cimport pow

from hedom_cy._core.arrays cimport i32, u64


cdef inline u64 random_bits(u64* state) noexcept nogil:
    state[0] += 0x9E3779B97F4A7C15ULL
    cdef u64 z = state[0]
    z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9ULL
    z = (z ^ (z >> 27)) * 0x94D049BB133111EBULL
    return z ^ (z >> 31)


cdef inline i32 random_below(u64* state, i32 bound) noexcept nogil:
    return <i32>(((random_bits(state) >> 32) * <u64>bound) >> 32)


cdef inline double random_fraction(u64* state) noexcept nogil:
    """Uniform on the open interval (0, 1)."""
    return (<double>(random_bits(state) >> 12) + 0.5) / 4503599627370496.0


cdef inline double random_between(u64* state, double low, double high) noexcept nogil:
    """Uniform on a logarithmic scale."""
    return low * pow(high / low, random_fraction(state))
