/*
 * The search of one word under several masks. Think of its metrics as a table, with a row for each mask and a column
 * for each Walsh index.
 *
 * The sums of the twins (twins.h), under each Walsh function, turn into the rows by a transform over the masks. A row
 * is a vector, so that moves nothing between lanes. The first pass keeps only each column's best metric. The second
 * works out the one column that won again, now across the lanes.
 */
#pragma once

#include "codec/decode/kernels/one_mask.h"

/* Rows are made eight at a time, to fit the registers. Order 5: the two eights of masks, for the same columns. */
INLINE void start_rows_32(const vec *held, unsigned first_walsh, vec eights[2][8])
{
    UNROLLED
    for (unsigned i = 0; i < 8; i++) {
        vec low = sum_twins(held, ORDER_32, i, first_walsh);
        vec high = sum_twins(held, ORDER_32, 8 + i, first_walsh);
        eights[0][i] = low + high;
        eights[1][i] = low - high;
    }
}

/* Order 6: the eight masks, for these columns and those 32 on. Twins in one half of the cells give both one sum. */
INLINE void start_rows_64(const vec *held, unsigned first_walsh, vec eights[2][8])
{
    UNROLLED
    for (unsigned i = 0; i < 8; i++) {
        vec by_half[2] = {0};
        vec straddling[2] = {0};
        UNROLLED
        for (unsigned number = i; number < 32; number += 8) {
            unsigned a = cell_at(ORDER_64, PLACE_OF_A(number));
            unsigned b = cell_at(ORDER_64, PLACE_OF_B(number));
            if (!masks_at(ORDER_64, a)) /* never sent */
                continue;
            if (a / 32 == b / 32) {
                by_half[a / 32] += sum_twins(held, ORDER_64, number, first_walsh);
            } else {
                straddling[0] += sum_twins(held, ORDER_64, number, first_walsh);
                straddling[1] += sum_twins(held, ORDER_64, number, 32 + first_walsh);
            }
        }
        eights[0][i] = by_half[0] + by_half[1] + straddling[0];
        eights[1][i] = by_half[0] - by_half[1] + straddling[1];
    }
}

/* The last stage gives a + b and a - b. With their inversions the greatest is |a| + |b|, so it need not run. */
INLINE vec best_of_whole_rows(vec x[8])
{
    transform(x, 4);
    transform(x + 4, 4);
    UNROLLED
    for (unsigned i = 0; i < 4; i++)
        x[i] = vec_abs(x[i]) + vec_abs(x[4 + i]);
    return max_of(x, 4);
}

struct extremes {
    vec high, low;
};

INLINE struct extremes widened(struct extremes extremes, vec row)
{
    return (struct extremes){vec_max(extremes.high, row), vec_min(extremes.low, row)};
}

INLINE vec best_allowed(struct extremes extremes, unsigned order, const int16_t *ceilings)
{
    return vec_max(vec_min(extremes.high, vec_load(ceilings)),
                   vec_min(-extremes.low, vec_load(ceilings + (1U << order))));
}

/* The rows of a subset allow the same columns, so its ceilings wait until those rows have come down to two. */
INLINE vec best_of_rows(vec x[8], unsigned order, const struct field *field, unsigned first_mask, unsigned first_walsh)
{
    uint8_t first = field->subsets[0].masks >> first_mask;
    uint8_t second = field->subsets[1].masks >> first_mask;
    if (first == UINT8_MAX && field->subsets[0].whole)
        return best_of_whole_rows(x);

    transform(x, 8);
    struct extremes none = {vec_floor(), vec_ceiling()};
    struct extremes of_first = none;
    struct extremes of_second = none;
    UNROLLED
    for (unsigned i = 0; i < 8; i++) {
        if (__builtin_expect(first >> i & 1, 1))
            of_first = widened(of_first, x[i]);
        else if (second >> i & 1)
            of_second = widened(of_second, x[i]);
    }
    vec best = order == ORDER_64 ? vec_max(of_first.high, -of_first.low)
                                 : best_allowed(of_first, order, field->ceilings + first_walsh);
    if (second)
        best = vec_max(best,
                       best_allowed(of_second, order, field->ceilings + (order == ORDER_32 ? CELLS : 0) + first_walsh));
    return best;
}

/* The first pass. `field` is NULL if all is allowed. */
INLINE void best_in_columns(const vec *places, unsigned order, const struct field *field, vec *best)
{
    vec held[2 * CELL_VECTORS];
    hold_twins(places, held);
    if (order == ORDER_64)
        hold_twins(places + HALF_VECTORS, held + CELL_VECTORS);
    UNROLLED
    for (unsigned i = 0; i < HALF_VECTORS; i++) {
        vec eights[2][8];
        if (order == ORDER_64) {
            start_rows_64(held, i * LANES, eights);
            best[i] = best_of_rows(eights[0], order, field, 0, i * LANES);
            best[HALF_VECTORS + i] = best_of_rows(eights[1], order, field, 0, 32 + i * LANES);
        } else if (field) {
            start_rows_32(held, i * LANES, eights);
            best[i] = best_of_rows(eights[0], order, field, 0, i * LANES);
            if (field->masks >> 8)
                best[i] = vec_max(best[i], best_of_rows(eights[1], order, field, 8, i * LANES));
        } else {
            start_rows_32(held, i * LANES, eights);
            best[i] = best_of_whole_rows(eights[0]);
            best[i] = vec_max(best[i], best_of_whole_rows(eights[1]));
        }
    }
}

/* The second pass: 16 masks as they are, and then inverted. Order 6 never allows masks 8 to 15. */
INLINE void column_of(const vec *places, unsigned order, size_t walsh, const uint32_t *allowed,
                      vec column[HALF_VECTORS])
{
    enum { MASK_VECTORS = (16 + LANES - 1) / LANES };
    const int16_t *signs = order == ORDER_32 ? place_signs_32[walsh] : place_signs_64[walsh];
    vec sums[MASK_VECTORS] = {0};
    UNROLLED
    for (unsigned i = 0; i < (1U << order) / LANES; i++)
        sums[i % MASK_VECTORS] += vec_times_sign(places[i], vec_load(signs + i * LANES));
    if (LANES == 32)
        sums[0] = vec_times_sign(sums[0] + vec_swap(sums[0], 16), vec_load(butterfly_signs[4]));
    transform_lanes(sums, 16, column);
    UNROLLED
    for (unsigned i = MASK_VECTORS; i < HALF_VECTORS; i++)
        column[i] = -column[i - MASK_VECTORS];
    UNROLLED
    for (unsigned i = 0; i < HALF_VECTORS; i++) {
        if (allowed)
            column[i] = vec_select((vec_load_pair(allowed + walsh) & vec_load(column_bits + i * LANES)) == 0,
                                   vec_floor(), column[i]);
    }
}

INLINE unsigned value_in_column(unsigned order, unsigned walsh, unsigned lane)
{
    return (lane % 16 * 2 + lane / 16) << order | walsh;
}

/* `field` and `allowed`, the plan's columns, are NULL if all is allowed. */
INLINE struct ranking rank_masks(const vec *places, unsigned order, const struct field *field, const uint32_t *allowed)
{
    unsigned vectors = (1U << order) / LANES;
    vec best[CELL_VECTORS];
    best_in_columns(places, order, field, best);
    vec peak = vec_greatest(max_of(best, vectors));
    uint64_t columns = take_peak(best, 1U << order, peak);

    vec column[HALF_VECTORS];
    column_of(places, order, __builtin_ctzll(columns), allowed, column);
    uint32_t rows = take_peak(column, 32, peak);
    struct ranking ranking = {
        .best = first_lane(peak),
        .second = greatest_lane(vec_max(max_of(best, vectors), max_of(column, HALF_VECTORS))),
        .value = value_in_column(order, __builtin_ctzll(columns), __builtin_ctz(rows)),
    };
    if (__builtin_expect(has_several_bits(columns) || has_several_bits(rows), 0)) {
        FOR_EACH_BIT (walsh, columns) {
            column_of(places, order, walsh, allowed, column);
            FOR_EACH_BIT (lane, equal_lanes(column, peak))
                ranking = tied_with(ranking, value_in_column(order, walsh, lane));
        }
    }
    if (field)
        ranking.value = field_value(field, ranking.value);
    return ranking;
}
