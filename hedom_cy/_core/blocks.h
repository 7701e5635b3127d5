/* Arithmetic on the positions of a list of blocks. Each array is padded to whole blocks. The AVX2
   and the plain versions add in the same order, so they give the same bits. */
#ifndef HEDOM_BLOCKS_H
#define HEDOM_BLOCKS_H
#include <stdint.h>
#include "bits.h"
#include "vectors.h"

typedef struct { int32_t first; uint32_t mask; } hedom_block;

#define HEDOM_EACH_LANE(mask) \
    for (uint32_t left = (mask), lane; left && (lane = hedom_lowest_bit(left), 1); left &= left - 1)
#define HEDOM_EACH_BLOCK for (const hedom_block *b = blocks; b < blocks + n; b++)
#define HEDOM_NO_VALUE -3e38f

static inline double hedom_sum_plainly(
        const hedom_block *blocks, int n, const double *values, const uint32_t *filter) {
    double s[16] = {0};
    HEDOM_EACH_BLOCK HEDOM_EACH_LANE(b->mask & (filter ? filter[b->first >> 5] : ~0u))
        s[lane & 15] += values[b->first + lane];
    for (int k = 0; k < 4; k++) s[k] = (s[k] + s[k + 4]) + (s[k + 8] + s[k + 12]);
    return (s[0] + s[1]) + (s[2] + s[3]);
}

static inline void hedom_add_plainly(const hedom_block *blocks, int n, double *values, double amount) {
    HEDOM_EACH_BLOCK HEDOM_EACH_LANE(b->mask) values[b->first + lane] += amount;
}

static inline uint32_t hedom_above_plainly(const double *values, double level) {
    uint32_t mask = 0;
    for (int k = 0; k < 32; k++) mask |= (uint32_t)(values[k] > level) << k;
    return mask;
}

static inline void hedom_count_plainly(const hedom_block *blocks, int n, int32_t *deficits, int change,
        uint32_t *positive, uint32_t *one) {
    HEDOM_EACH_BLOCK HEDOM_EACH_LANE(b->mask) {
        int32_t deficit = deficits[b->first + lane] += change, k = b->first >> 5;
        positive[k] = (positive[k] & ~(1u << lane)) | (uint32_t)(deficit > 0) << lane;
        one[k] = (one[k] & ~(1u << lane)) | (uint32_t)(deficit == 1) << lane;
    }
}

static inline void hedom_add_to_tile_plainly(float *tile, uint32_t mask, float amount) {
    HEDOM_EACH_LANE(mask) tile[lane] += amount;
}

static inline float hedom_best_swap_plainly(const float *gains, uint32_t mask, const float *tiles,
        const float *losses, int n_tiles, float least, float *values) {
    float best = HEDOM_NO_VALUE;
    HEDOM_EACH_LANE(mask) {
        float margin = least;
        for (int k = 0; k < n_tiles; k++)
            if (tiles[32 * k + lane] - losses[k] > margin) margin = tiles[32 * k + lane] - losses[k];
        values[lane] = gains[lane] + margin;
        if (values[lane] > best) best = values[lane];
    }
    return best;
}

#ifdef HEDOM_AVX2
typedef double hedom_d4 __attribute__((vector_size(32), aligned(8), may_alias));
typedef float hedom_f8 __attribute__((vector_size(32), aligned(4), may_alias));
typedef int32_t hedom_i8 __attribute__((vector_size(32), aligned(4), may_alias));
typedef int64_t hedom_l4 __attribute__((vector_size(32), aligned(8), may_alias));
#define HEDOM_FOUR_TIMES(x) x(0) x(1) x(2) x(3)
#define HEDOM_TWICE_FOUR_TIMES(x) HEDOM_FOUR_TIMES(x) x(4) x(5) x(6) x(7)
/* All ones in the lanes of vector k whose bits are set in `wide`, a mask copied to every lane. */
#define HEDOM_BITS_4(k) ((hedom_l4){1LL << 4 * k, 2LL << 4 * k, 4LL << 4 * k, 8LL << 4 * k})
#define HEDOM_LANES_4(k) ((wide & HEDOM_BITS_4(k)) == HEDOM_BITS_4(k))
#define HEDOM_BIT_8(k, j) (int32_t)(1u << (8 * k + j))
#define HEDOM_BITS_8(k) ((hedom_i8){HEDOM_BIT_8(k, 0), HEDOM_BIT_8(k, 1), HEDOM_BIT_8(k, 2), \
    HEDOM_BIT_8(k, 3), HEDOM_BIT_8(k, 4), HEDOM_BIT_8(k, 5), HEDOM_BIT_8(k, 6), HEDOM_BIT_8(k, 7)})
#define HEDOM_LANES_8(k) ((wide & HEDOM_BITS_8(k)) == HEDOM_BITS_8(k))
#define HEDOM_SIGNS_8(k, lanes) (uint32_t)__builtin_ia32_movmskps256((hedom_f8)(lanes)) << 8 * k

HEDOM_AVX2 static inline double hedom_sum_avx2(
        const hedom_block *blocks, int n, const double *values, const uint32_t *filter) {
    hedom_d4 s[4] = {{0}};
    HEDOM_EACH_BLOCK {
        uint32_t mask = b->mask & (filter ? filter[b->first >> 5] : ~0u);
        const hedom_l4 *v = (const hedom_l4 *)(values + b->first), wide = (hedom_l4){0} + mask;
#define HEDOM_STEP(k) s[k & 3] += (hedom_d4)(v[k] & HEDOM_LANES_4(k));
        if (mask) { HEDOM_TWICE_FOUR_TIMES(HEDOM_STEP) }
#undef HEDOM_STEP
    }
    s[0] = (s[0] + s[1]) + (s[2] + s[3]);
    return (s[0][0] + s[0][1]) + (s[0][2] + s[0][3]);
}

HEDOM_AVX2 static inline void hedom_add_avx2(
        const hedom_block *blocks, int n, double *values, double amount) {
    hedom_l4 bits = (hedom_l4)(hedom_d4){amount, amount, amount, amount};
    HEDOM_EACH_BLOCK {
        hedom_d4 *v = (hedom_d4 *)(values + b->first);
        hedom_l4 wide = (hedom_l4){0} + b->mask;
#define HEDOM_STEP(k) v[k] += (hedom_d4)(bits & HEDOM_LANES_4(k));
        HEDOM_TWICE_FOUR_TIMES(HEDOM_STEP)
#undef HEDOM_STEP
    }
}

HEDOM_AVX2 static inline uint32_t hedom_above_avx2(const double *values, double level) {
    const hedom_d4 *v = (const hedom_d4 *)values;
    uint32_t mask = 0;
#define HEDOM_STEP(k) mask |= (uint32_t)__builtin_ia32_movmskpd256((hedom_d4)(v[k] > level)) << 4 * k;
    HEDOM_TWICE_FOUR_TIMES(HEDOM_STEP)
#undef HEDOM_STEP
    return mask;
}

HEDOM_AVX2 static inline void hedom_count_avx2(const hedom_block *blocks, int n, int32_t *deficits,
        int change, uint32_t *positive, uint32_t *one) {
    HEDOM_EACH_BLOCK {
        hedom_i8 *v = (hedom_i8 *)(deficits + b->first), wide = (hedom_i8){0} + (int32_t)b->mask, d;
        uint32_t above = 0, equal = 0;
#define HEDOM_STEP(k) v[k] = d = v[k] + (HEDOM_LANES_8(k) & change); \
    above |= HEDOM_SIGNS_8(k, d > 0); equal |= HEDOM_SIGNS_8(k, d == 1);
        HEDOM_FOUR_TIMES(HEDOM_STEP)
#undef HEDOM_STEP
        positive[b->first >> 5] = above, one[b->first >> 5] = equal;
    }
}

HEDOM_AVX2 static inline void hedom_add_to_tile_avx2(float *tile, uint32_t mask, float amount) {
    hedom_i8 wide = (hedom_i8){0} + (int32_t)mask, bits = (hedom_i8)((hedom_f8){0} + amount);
#define HEDOM_STEP(k) ((hedom_f8 *)tile)[k] += (hedom_f8)(bits & HEDOM_LANES_8(k));
    HEDOM_FOUR_TIMES(HEDOM_STEP)
#undef HEDOM_STEP
}

HEDOM_AVX2 static inline float hedom_best_swap_avx2(const float *gains, uint32_t mask, const float *tiles,
        const float *losses, int n_tiles, float least, float *values) {
    hedom_f8 floor = (hedom_f8){0} + least, m[4] = {floor, floor, floor, floor};
    hedom_f8 none = (hedom_f8){0} + HEDOM_NO_VALUE, best = none;
    hedom_i8 wide = (hedom_i8){0} + (int32_t)mask;
    const hedom_f8 *tile = (const hedom_f8 *)tiles;
    float most = HEDOM_NO_VALUE;
#define HEDOM_STEP(k) m[k] = __builtin_ia32_maxps256(m[k], tile[k] - losses[j]);
    for (int j = 0; j < n_tiles; j++, tile += 4) { HEDOM_FOUR_TIMES(HEDOM_STEP) }
#undef HEDOM_STEP
#define HEDOM_STEP(k) ((hedom_f8 *)values)[k] = m[k] += ((const hedom_f8 *)gains)[k]; \
    best = __builtin_ia32_maxps256( \
        best, __builtin_ia32_blendvps256(none, m[k], (hedom_f8)HEDOM_LANES_8(k)));
    HEDOM_FOUR_TIMES(HEDOM_STEP)
#undef HEDOM_STEP
    for (int j = 0; j < 8; j++) most = best[j] > most ? best[j] : most;
    return most;
}

/* No array in the package holds shorts, so a loop that stores can keep this in a register. */
static short hedom_blocks_use_avx2 __attribute__((unused));
#define hedom_choose_block_arithmetic() (hedom_blocks_use_avx2 = (short)hedom_has_avx2())
#define HEDOM_EITHER(name, ...) \
    (hedom_blocks_use_avx2 ? name##_avx2(__VA_ARGS__) : name##_plainly(__VA_ARGS__))
#else
#define hedom_choose_block_arithmetic() ((void)0)
#define HEDOM_EITHER(name, ...) name##_plainly(__VA_ARGS__)
#endif

#define hedom_sum(...) HEDOM_EITHER(hedom_sum, __VA_ARGS__)
#define hedom_add(...) HEDOM_EITHER(hedom_add, __VA_ARGS__)
#define hedom_above(...) HEDOM_EITHER(hedom_above, __VA_ARGS__)
#define hedom_count(...) HEDOM_EITHER(hedom_count, __VA_ARGS__)
#define hedom_add_to_tile(...) HEDOM_EITHER(hedom_add_to_tile, __VA_ARGS__)
#define hedom_best_swap(...) HEDOM_EITHER(hedom_best_swap, __VA_ARGS__)
#endif
