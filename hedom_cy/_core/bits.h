/* A wheel must run on any x86-64, so POPCNT is used only once the processor has owned to it. */
#ifndef HEDOM_BITS_H
#define HEDOM_BITS_H
#include <stdint.h>

static inline int hedom_count_bits_plainly(uint64_t x) {
    x -= (x >> 1) & 0x5555555555555555ULL;
    x = (x & 0x3333333333333333ULL) + ((x >> 2) & 0x3333333333333333ULL);
    return (int)((((x + (x >> 4)) & 0x0F0F0F0F0F0F0F0FULL) * 0x0101010101010101ULL) >> 56);
}

#if defined(__GNUC__) && !defined(HEDOM_PORTABLE)
#define hedom_lowest_bit(x) __builtin_ctzll(x)
#else
static inline int hedom_lowest_bit(uint64_t x) { return hedom_count_bits_plainly(~x & (x - 1)); }
#endif

#if defined(HEDOM_PORTABLE)
#define hedom_choose_bit_counter() ((void)0)
#define hedom_count_bits hedom_count_bits_plainly

#elif defined(__GNUC__) && defined(__x86_64__)
#include <cpuid.h>
/* No array in the package holds shorts, so a loop that stores can keep this in a register. */
static short hedom_has_popcnt;
static inline void hedom_choose_bit_counter(void) {
    unsigned a, b, c, d;
    hedom_has_popcnt = __get_cpuid(1, &a, &b, &c, &d) && (c >> 23 & 1);
}
static inline int hedom_count_bits(uint64_t x) {
    if (__builtin_expect(!hedom_has_popcnt, 0)) return hedom_count_bits_plainly(x);
    __asm__ __volatile__("popcnt %0, %0" : "+r"(x) : : "cc");
    return (int)x;
}

#elif defined(__GNUC__)
#define hedom_choose_bit_counter() ((void)0)
#define hedom_count_bits(x) __builtin_popcountll(x)

#elif defined(_M_X64)
#include <intrin.h>
static short hedom_has_popcnt;
static inline void hedom_choose_bit_counter(void) {
    int registers[4];
    __cpuid(registers, 1);
    hedom_has_popcnt = registers[2] >> 23 & 1;
}
static inline int hedom_count_bits(uint64_t x) {
    return hedom_has_popcnt ? (int)__popcnt64(x) : hedom_count_bits_plainly(x);
}

#else
#define hedom_choose_bit_counter() ((void)0)
#define hedom_count_bits hedom_count_bits_plainly
#endif
#endif
