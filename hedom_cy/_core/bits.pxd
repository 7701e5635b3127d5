# Counting and finding bits, with the processor's own instructions where it has them.
from hedom_cy._core.arrays cimport u64

cdef extern from "bits.h":
    # Every module that counts bits calls this once, as it is imported.
    void choose_bit_counter "hedom_choose_bit_counter"() noexcept nogil
    int count_bits "hedom_count_bits"(u64 word) noexcept nogil
    int lowest_bit "hedom_lowest_bit"(u64 word) noexcept nogil  # the word must not be 0


cdef inline u64 bit(int place) noexcept nogil:
    return 1ULL << (place & 63)
