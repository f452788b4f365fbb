/*
 * The first pass, for any masks and counts: the best metric that each mask allows.
 *
 * A mask's transform is run in four turns, each for a quarter of the Walsh indices, and stops one stage short. Two
 * neighbouring indices are then a pair of sums, a and b, which stands for a + b, a - b and their inversions.
 */
#pragma once

#include "codec/decode/kernels/batch/rankings.h"

/* [turn][mask][quad]: where, in bytes, the quad's sum under those signs lies. Its four cells lie a quarter apart. */
#define QUAD_SIGNS(bits, quarter)                                                                                      \
    (((bits)&1) | ((bits) >> ((quarter)-1) & 2) | ((bits) >> (2 * (quarter)-2) & 4) | ((bits) >> (3 * (quarter)-3) & 8))
#define QUAD_32(word, quad) ((16 * (quad) + QUAD_SIGNS((word) >> (quad), 8)) * sizeof(vec))
#define QUAD_64(word, quad) ((16 * (quad) + QUAD_SIGNS((word) >> (quad), 16)) * sizeof(vec))
#define QUADS_32(mask, turn) TIMES_8(QUAD_32, (mask) ^ (turn), 0)
#define QUADS_64(mask, turn) TIMES_16(QUAD_64, (mask) ^ (turn), 0)
#define TURNS(MASKS, QUADS, low, high)                                                                                 \
    {MASKS(QUADS, 0)}, {MASKS(QUADS, low)}, {MASKS(QUADS, high)},                                                      \
    {                                                                                                                  \
        MASKS(QUADS, (low) ^ (high))                                                                                   \
    }
TABLE(uint16_t) quad_offsets_32[4][VALUES / 8] = {TURNS(MASKS_32, QUADS_32, 0xff00ff00, 0xffff0000)};
TABLE(uint16_t) quad_offsets_64[4][VALUES / 8] = {TURNS(MASKS_64, QUADS_64, 0xffff0000ffff0000, 0xffffffff00000000)};

/* Four cells have only 16 patterns of signs, so their sums serve as the first two stages of every mask's transform. */
NOT_INLINE void sum_quads(const vec *cells, size_t quads, vec *sums)
{
    for (const vec *end = cells + quads; cells < end; cells++, sums += 16) {
        vec a = cells[0];
        vec b = cells[quads];
        vec c = cells[2 * quads];
        vec d = cells[3 * quads];
        vec low[4] = {a + b, b - a, a - b, -(a + b)};
        vec high[2] = {c + d, d - c};
        UNROLLED
        for (unsigned signs = 0; signs < 16; signs++)
            sums[signs] = signs < 8 ? low[signs % 4] + high[signs / 4] : low[signs % 4] - high[3 - signs / 4];
    }
}

/* The low two bits of `plain` and `inverted` say what the pair allows. Counts never allow the second without the first.
 */
INLINE vec best_in_pair(vec best, vec a, vec b, unsigned plain, unsigned inverted)
{
    if (__builtin_expect(inverted & 2, 1))
        return vec_max(best, vec_abs(a) + vec_abs(b));
    if (plain & 2)
        best = vec_max(best, a + vec_abs(b));
    if (inverted & 1)
        return vec_max(best, vec_abs(a + b));
    return (plain & 3) == 1 ? vec_max(best, a + b) : best;
}

/* One turn of the masks of one subset. */
struct turn {
    const vec *sums;
    const uint16_t *offsets;
    unsigned masks;
    vec *by_mask; /* the best so far */
};

INLINE void run_turn(struct turn turn, unsigned order, unsigned plain, unsigned inverted)
{
    unsigned pairs = (1U << order) / 8;
    for (; turn.masks; turn.masks >>= 1, turn.offsets += 2 * pairs, turn.by_mask++) {
        if (__builtin_expect(!(turn.masks & 1), 0))
            continue;
        vec halves[2][CELLS / 8];
        UNROLLED
        for (unsigned half = 0; half < 2; half++) {
            UNROLLED
            for (unsigned i = 0; i < pairs; i++)
                halves[half][i] = *(const vec *)((const char *)turn.sums + turn.offsets[2 * i + half]);
            transform(halves[half], pairs);
        }
        vec best = *turn.by_mask;
        UNROLLED
        for (unsigned i = 0; i < pairs; i++)
            best = best_in_pair(best, halves[0][i], halves[1][i], plain >> 2 * i, inverted >> 2 * i);
        *turn.by_mask = best;
    }
}

/* All that a logical split's short field 2 can leave of a turn. Tested pair by pair, these would take too long. */
#define EACH_PATTERN(EACH)                                                                                             \
    EACH(0x55)                                                                                                         \
    EACH(0x11) EACH(0x33) EACH(0x77) EACH(0x01) EACH(0x03) EACH(0x07) EACH(0x0f) EACH(0x1f) EACH(0x3f) EACH(0x7f)
#define PATTERN_CASE(pattern)                                                                                          \
    case pattern:                                                                                                      \
        run_turn(turn, order, pattern, pattern);                                                                       \
        break;

/* The usual patterns get a loop of their own, with no tests in it. */
INLINE void run_any_turn(struct turn turn, unsigned order, unsigned plain, unsigned inverted)
{
    unsigned all = (1U << (1U << order) / 4) - 1;
    if (inverted == all) {
        run_turn(turn, order, all, all);
    } else if (plain == all && !inverted) {
        run_turn(turn, order, all, 0);
    } else if (order == ORDER_32 && plain == inverted) {
        switch (plain) {
            EACH_PATTERN(PATTERN_CASE)
        default:
            break;
        }
    } else if (plain) {
        run_turn(turn, order, plain, inverted);
    }
}

/* The values are the numbers of masks. */
INLINE struct rankings rank_each_mask(const vec *cells, unsigned order, const struct field *field)
{
    unsigned quads = (1U << order) / 4;
    vec sums[CELLS / 4 * 16];
    vec by_mask[16];
    sum_quads(cells, quads, sums);
    UNROLLED
    for (unsigned mask = 0; mask < mask_count(order); mask++)
        by_mask[mask] = vec_floor();

    for (const struct subset *subset = field->subsets; subset < field->subsets + field->subset_count; subset++) {
        for (unsigned quarter = 0; quarter < 4; quarter++) {
            struct turn turn = {sums, (order == ORDER_32 ? quad_offsets_32 : quad_offsets_64)[quarter], subset->masks,
                                by_mask};
            run_any_turn(turn, order, subset->plain >> quarter * quads & ((1U << quads) - 1),
                         subset->inverted >> quarter * quads & ((1U << quads) - 1));
        }
    }
    return rank_masks_by_best(by_mask, mask_count(order));
}
