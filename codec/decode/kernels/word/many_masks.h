/*
 * The search of one word under several masks. Think of its metrics as a table, with a row for each mask and a column
 * for each Walsh index.
 *
 * The sums of the twins (twins.h), under each Walsh function, turn into the rows by a transform over the masks. A row
 * is a vector, so that moves nothing between lanes. The first pass keeps only each column's best metric. The second
 * works out the one column that won again, now across the lanes.
 */
#pragma once

#include "codec/decode/kernels/word/one_mask.h"

/* Rows are made eight at a time, to fit the registers. Order 5: the two eights of masks, for the same columns. */
INLINE void start_rows_32(const vec *held, unsigned first_walsh, vec rows[8], vec later_rows[8])
{
    UNROLLED
    for (unsigned i = 0; i < 8; i++) {
        vec low = sum_twins(held, ORDER_32, i, first_walsh);
        vec high = sum_twins(held, ORDER_32, 8 + i, first_walsh);
        rows[i] = low + high;
        later_rows[i] = low - high;
    }
}

/* Order 6: the eight masks, for these columns and those 32 on. Twins in one half of the cells give both one sum. */
INLINE void start_rows_64(const vec *held, unsigned first_walsh, vec rows[8], vec later_rows[8])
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
        rows[i] = by_half[0] + by_half[1] + straddling[0];
        later_rows[i] = by_half[0] - by_half[1] + straddling[1];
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

/* The rows of a subset all allow the same columns, so its ceilings can wait until they have come down to these two. */
struct extremes {
    vec high, low;
};

INLINE void clear_extremes(struct extremes by_subset[2])
{
    by_subset[0] = by_subset[1] = (struct extremes){vec_floor(), vec_ceiling()};
}

INLINE void widen(struct extremes *extremes, vec row)
{
    *extremes = (struct extremes){vec_max(extremes->high, row), vec_min(extremes->low, row)};
}

/* Finishes eight rows, and gives each to its subset. */
INLINE void sort_rows(struct extremes by_subset[2], vec x[8], const struct field *field, unsigned first_mask)
{
    uint8_t first = field->subsets[0].masks >> first_mask;
    uint8_t second = field->subsets[1].masks >> first_mask;
    if (first == UINT8_MAX && field->subsets[0].whole) {
        by_subset[0].high = vec_max(by_subset[0].high, best_of_whole_rows(x));
        return;
    }
    transform(x, 8);
    UNROLLED
    for (unsigned i = 0; i < 8; i++) {
        if (__builtin_expect(first >> i & 1, 1))
            widen(&by_subset[0], x[i]);
        else if (__builtin_expect(second >> i & 1, 1))
            widen(&by_subset[1], x[i]);
    }
}

INLINE vec best_allowed(struct extremes extremes, unsigned order, const int16_t *ceilings)
{
    return vec_max(vec_min(extremes.high, vec_load(ceilings)),
                   vec_min(-extremes.low, vec_load(ceilings + (1U << order))));
}

INLINE vec best_of_subsets(const struct extremes by_subset[2], unsigned order, const struct field *field,
                           unsigned first_walsh)
{
    vec best = best_allowed(by_subset[0], order, field->ceilings[0] + first_walsh);
    if (field->subset_count == 2)
        best = vec_max(best, best_allowed(by_subset[1], order, field->ceilings[1] + first_walsh));
    return best;
}

/* With only 16 registers, the second eight waits in memory. */
INLINE void set_aside(vec *rows)
{
    if (LANES < 32) {
        opaque(rows);
        end_step();
    }
}

INLINE vec *copied(vec to[8], const vec from[8])
{
    UNROLLED
    for (unsigned i = 0; i < 8; i++)
        to[i] = from[i];
    return to;
}

/* The first pass, for LANES columns of each 32. `field` is NULL if all is allowed. */
INLINE void best_in_columns(const vec *held, unsigned order, const struct field *field, unsigned first_walsh, vec *best)
{
    vec rows[8];
    vec later_rows[8];
    if (order == ORDER_32)
        start_rows_32(held, first_walsh, rows, later_rows);
    else
        start_rows_64(held, first_walsh, rows, later_rows);
    set_aside(later_rows);
    if (!field) {
        *best = best_of_whole_rows(rows);
        set_aside(later_rows);
        *best = vec_max(*best, best_of_whole_rows(copied(rows, later_rows)));
        return;
    }
    struct extremes by_subset[2];
    clear_extremes(by_subset);
    sort_rows(by_subset, rows, field, 0);
    set_aside(later_rows);
    if (order == ORDER_64) {
        *best = best_of_subsets(by_subset, order, field, first_walsh);
        clear_extremes(by_subset);
        sort_rows(by_subset, copied(rows, later_rows), field, 0);
        best[HALF_VECTORS] = best_of_subsets(by_subset, order, field, 32 + first_walsh);
    } else {
        if (field->masks >> 8)
            sort_rows(by_subset, copied(rows, later_rows), field, 8);
        *best = best_of_subsets(by_subset, order, field, first_walsh);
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
    vec held[2 * CELL_VECTORS];
    hold_twins(places, held);
    if (order == ORDER_64)
        hold_twins(places + HALF_VECTORS, held + CELL_VECTORS);
    UNROLLED
    for (unsigned i = 0; i < HALF_VECTORS; i++)
        best_in_columns(held, order, field, i * LANES, best + i);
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
