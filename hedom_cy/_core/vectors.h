/* A wheel must run on any x86-64, so AVX2 is used only once the processor has owned to it. */
#ifndef HEDOM_VECTORS_H
#define HEDOM_VECTORS_H

#if defined(__GNUC__) && defined(__x86_64__) && !defined(HEDOM_PORTABLE)
#include <cpuid.h>
#define HEDOM_AVX2 __attribute__((target("avx2")))
static inline int hedom_has_avx2(void) {
    unsigned a, b, c, d;
    if (!__get_cpuid(1, &a, &b, &c, &d) || !(c >> 27 & 1) || !(c >> 28 & 1)) return 0;
    __asm__("xgetbv" : "=a"(a), "=d"(d) : "c"(0)); /* the system must save the wide registers */
    return (a & 6) == 6 && __get_cpuid_count(7, 0, &a, &b, &c, &d) && (b >> 5 & 1);
}
#endif
#endif
