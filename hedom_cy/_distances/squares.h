/* The squared distances from one point to a block of 32, whose coordinates lie axis by axis.
   Differences are multiplied by `scale` first, so that the squares which matter neither overflow nor
   vanish. The result has a bit for each square of at most `outer`, and `sure` for those of at most
   `inner`. Padding is NaN, and gets neither. */
#include <stdint.h>
#include "vectors.h"

/* In many dimensions, most blocks are out of reach after a few axes. */
#define HEDOM_AXES_BETWEEN_LOOKS 8

static uint32_t hedom_squares_plainly(const double *block, const double *point, int width,
        double scale, double inner, double outer, double *squares, uint32_t *sure, int64_t *axes) {
    uint32_t maybe = 0;
    int axis = 0, k;
    for (k = 0; k < 32; k++) squares[k] = 0;
    do {
        int end = axis + HEDOM_AXES_BETWEEN_LOOKS < width ? axis + HEDOM_AXES_BETWEEN_LOOKS : width;
        for (; axis < end; axis++, block += 32)
            for (k = 0; k < 32; k++) {
                double apart = (block[k] - point[axis]) * scale;
                squares[k] += apart * apart;
            }
        for (maybe = 0, k = 0; k < 32; k++) maybe |= (uint32_t)(squares[k] <= outer) << k;
    } while (maybe && axis < width);
    for (*sure = 0, k = 0; k < 32; k++) *sure |= (uint32_t)(squares[k] <= inner) << k;
    *axes += axis;
    return maybe;
}

#ifdef HEDOM_AVX2
typedef double hedom_four __attribute__((vector_size(32), aligned(8)));
typedef double hedom_aligned_four __attribute__((vector_size(32)));
#define HEDOM_EIGHT_TIMES(x) x(0) x(1) x(2) x(3) x(4) x(5) x(6) x(7)
#define HEDOM_DECLARE(k) hedom_aligned_four sum##k = {0, 0, 0, 0};
#define HEDOM_ADD(k) apart = (((const hedom_four *)block)[k] - point[axis]) * scale; \
    sum##k += apart * apart;
#define HEDOM_BITS(k, most) \
    (uint32_t)__builtin_ia32_movmskpd256((hedom_aligned_four)(sum##k <= most)) << 4 * k
#define HEDOM_MAYBE(k) maybe |= HEDOM_BITS(k, outer);
#define HEDOM_STORE(k) certain |= HEDOM_BITS(k, inner); ((hedom_four *)squares)[k] = sum##k;

HEDOM_AVX2 static uint32_t hedom_squares_avx2(const double *block, const double *point, int width,
        double scale, double inner, double outer, double *squares, uint32_t *sure, int64_t *axes) {
    uint32_t maybe, certain = 0;
    int axis = 0;
    hedom_aligned_four apart;
    HEDOM_EIGHT_TIMES(HEDOM_DECLARE)
    do {
        int end = axis + HEDOM_AXES_BETWEEN_LOOKS < width ? axis + HEDOM_AXES_BETWEEN_LOOKS : width;
        for (; axis < end; axis++, block += 32) { HEDOM_EIGHT_TIMES(HEDOM_ADD) }
        maybe = 0;
        HEDOM_EIGHT_TIMES(HEDOM_MAYBE)
    } while (maybe && axis < width);
    if (maybe) { HEDOM_EIGHT_TIMES(HEDOM_STORE) }
    *sure = certain;
    *axes += axis;
    return maybe;
}
#endif

static uint32_t (*hedom_squares)(const double *, const double *, int, double, double, double,
    double *, uint32_t *, int64_t *) = hedom_squares_plainly;

static void hedom_choose_squares(void) {
#ifdef HEDOM_AVX2
    if (hedom_has_avx2()) hedom_squares = hedom_squares_avx2;
#endif
}
