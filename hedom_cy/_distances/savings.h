/* What a site saves a block of 32 targets, given the squares of their chords to it: the sum of
   max(0, multiplier - value * distance) over the given lanes that are within their radii. On a
   sphere of a radius above 0, a distance is the arc over its chord. Both versions add in the same
   order, so a run gives the same answer on any processor. */
#include <math.h>
#include <stdint.h>
#include "vectors.h"

/* The series of 2 asin(c / 2) in the square s of c. It errs downwards, by 2e-16 at c = 0.2. */
#define HEDOM_ARC(c, s) ((c) * (1 + (s) * (1. / 24 + (s) * (3. / 640 + (s) * (5. / 7168 \
    + (s) * (35. / 294912 + (s) * (63. / 2883584 + (s) * (231. / 54525952))))))))
#define HEDOM_SHORTENED (1 - 1e-13)

static inline double hedom_arc(double chord) { return HEDOM_ARC(chord, chord * chord); }

static double hedom_savings_plainly(const double *squares, uint32_t lanes, const double *radii,
        const double *multipliers, const double *values, double sphere) {
    double totals[4] = {0, 0, 0, 0};
    int k;
    for (k = 0; k < 32; k++)
        if (lanes >> k & 1) {
            double length = sqrt(squares[k]), saving;
            if (sphere) length = sphere * HEDOM_ARC(length, squares[k]);
            length *= HEDOM_SHORTENED;
            saving = multipliers[k] - values[k] * length;
            if (saving > 0 && length <= radii[k]) totals[k % 4] += saving;
        }
    return totals[0] + totals[1] + totals[2] + totals[3];
}

#ifdef HEDOM_AVX2
typedef double hedom_reals __attribute__((vector_size(32), aligned(8)));
typedef int64_t hedom_flags __attribute__((vector_size(32)));

HEDOM_AVX2 static double hedom_savings_avx2(const double *squares, uint32_t lanes,
        const double *radii, const double *multipliers, const double *values, double sphere) {
    hedom_reals totals = {0, 0, 0, 0}, square, length, saving;
    hedom_flags bits = {1, 2, 4, 8}, counts;
    int k;
    for (k = 0; k < 32; k += 4, bits <<= 4) {
        square = *(const hedom_reals *)(squares + k);
        __asm__("vsqrtpd %1, %0" : "=x"(length) : "x"(square));
        if (sphere) length = sphere * HEDOM_ARC(length, square);
        length *= HEDOM_SHORTENED;
        saving = *(const hedom_reals *)(multipliers + k) - *(const hedom_reals *)(values + k) * length;
        counts = (hedom_flags)(saving > 0) & (hedom_flags)(length <= *(const hedom_reals *)(radii + k))
            & (hedom_flags)((bits & (int64_t)lanes) != 0);
        totals += (hedom_reals)((hedom_flags)saving & counts);
    }
    return totals[0] + totals[1] + totals[2] + totals[3];
}
#endif

static double (*hedom_savings)(const double *, uint32_t, const double *, const double *,
    const double *, double) = hedom_savings_plainly;

static void hedom_choose_savings(void) {
#ifdef HEDOM_AVX2
    if (hedom_has_avx2()) hedom_savings = hedom_savings_avx2;
#endif
}
