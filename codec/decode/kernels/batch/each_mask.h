/*
 * The first pass, for any masks and counts: the best metric that each mask allows.
 *
 * A mask's transform is run in four turns, each for a quarter of the Walsh indices, and stops one stage short. Two
 * neighbouring indices are then a pair of sums, a and b, which stands for a + b, a - b and their inversions.
 */
#pragma once

#include "codec/decode/kernels/batch/quads.h"
#include "codec/decode/kernels/batch/rankings.h"

/* Its cells lie a quarter apart, so a turn's number is also the change in the numbers of its sums. */
INLINE struct quad spread_quad(unsigned order, unsigned number)
{
    return (struct quad){number, 1U << order >> 2, 1U << order >> 1};
}

INLINE void transform_terms(struct term *x, unsigned size)
{
    UNROLLED
    for (unsigned stage = 0; stage < (unsigned)__builtin_ctz(size); stage++) {
        UNROLLED
        for (unsigned low = 0; low < size; low++) {
            unsigned high = low | 1U << stage;
            if (low == high)
                continue;
            struct term sum = plus(x[low], x[high]);
            x[high] = minus(x[low], x[high]);
            x[low] = sum;
        }
    }
}

/* The low two bits of `plain` and `inverted` say what the pair allows: never the second without the first. */
INLINE vec best_in_pair(vec best, struct term a, struct term b, unsigned plain, unsigned inverted)
{
    if (__builtin_expect(inverted & 2, 1))
        return vec_max(best, magnitude_of(a) + magnitude_of(b));
    if (plain & 2)
        best = vec_max(best, value_of(a) + magnitude_of(b));
    if (inverted & 1)
        return vec_max(best, magnitude_of(plus(a, b)));
    return (plain & 3) == 1 ? vec_max(best, value_of(plus(a, b))) : best;
}

/* One turn of the masks of one subset. */
struct turn {
    const vec *sums[4]; /* the first quad's, by the low bits of their numbers in turn 0 */
    unsigned masks;
    vec *by_mask; /* the best so far */
};

INLINE void run_mask(struct turn turn, unsigned order, unsigned mask, unsigned plain, unsigned inverted)
{
    unsigned pairs = (1U << order) / 8;
    uint64_t flips = mask_cells(order, mask);
    struct term halves[2][CELLS / 8];
    UNROLLED
    for (unsigned half = 0; half < 2; half++) {
        UNROLLED
        for (unsigned i = 0; i < pairs; i++) {
            unsigned quad = 2 * i + half;
            unsigned number = sum_number(spread_quad(order, quad), flips);
            halves[half][i] = (struct term){turn.sums[number % 4][8 * quad + number / 4 * 4], flips >> quad & 1};
        }
        transform_terms(halves[half], pairs);
    }
    vec best = turn.by_mask[mask];
    UNROLLED
    for (unsigned i = 0; i < pairs; i++)
        best = best_in_pair(best, halves[0][i], halves[1][i], plain >> 2 * i, inverted >> 2 * i);
    turn.by_mask[mask] = best;
    end_step();
}

INLINE void run_turn(struct turn turn, unsigned order, unsigned plain, unsigned inverted)
{
    end_step();
    UNROLLED
    for (unsigned mask = 0; mask < mask_count(order); mask++) {
        if (__builtin_expect(turn.masks >> mask & 1, 1))
            run_mask(turn, order, mask, plain, inverted);
    }
}

#define PATTERN(bits)                                                                                                  \
    case bits:                                                                                                         \
        run_turn(turn, order, bits, bits);                                                                             \
        break

/* The usual patterns get a loop of their own, with no tests in it. */
INLINE void run_any_turn(struct turn turn, unsigned order, unsigned plain, unsigned inverted)
{
    unsigned all = (1U << (1U << order) / 4) - 1;
    if (inverted == all) {
        run_turn(turn, order, all, all);
    } else if (plain == all && !inverted) {
        run_turn(turn, order, all, 0);
    } else if (order == ORDER_32 && plain == inverted) {
        switch (plain) { /* all that a logical split's short field 2 can leave of a turn */
            PATTERN(0x55);
            PATTERN(0x11);
            PATTERN(0x33);
            PATTERN(0x77);
            PATTERN(0x01);
            PATTERN(0x03);
            PATTERN(0x07);
            PATTERN(0x0f);
            PATTERN(0x1f);
            PATTERN(0x3f);
            PATTERN(0x7f);
        default: /* nothing */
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
    vec sums[CELLS / 4 * 8];
    for (unsigned quad = 0; quad < quads; quad++)
        sum_quad(cells, spread_quad(order, quad), sums + 8 * quad);
    vec by_mask[16];
    UNROLLED
    for (unsigned mask = 0; mask < mask_count(order); mask++)
        by_mask[mask] = vec_floor();
    opaque(by_mask); /* or they take the registers that the turns need */

    for (const struct subset *subset = field->subsets; subset < field->subsets + field->subset_count; subset++) {
        for (unsigned quarter = 0; quarter < 4; quarter++) {
            struct turn turn = {{sums + quarter, sums + (quarter ^ 1), sums + (quarter ^ 2), sums + (quarter ^ 3)},
                                subset->masks,
                                by_mask};
            run_any_turn(turn, order, subset->plain >> quarter * quads & ((1U << quads) - 1),
                         subset->inverted >> quarter * quads & ((1U << quads) - 1));
        }
    }
    return rank_masks_by_best(by_mask, mask_count(order));
}
