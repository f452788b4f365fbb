/*
 * The search of one word under several masks at once. Each mask has two lanes, for the lowest bit of the Walsh index.
 *
 * The transform stops two stages short. Each column of four sums then stands for eight candidates, of which the vectors
 * find only the best metric. Scalar code looks into the one column that wins.
 */
#pragma once

#include "codec/decode/kernels/one_mask.h"

enum { MASKS_A_VECTOR = LANES / 2, MOST_COLUMNS = CELLS / 8 };

#if BYTE_SHUFFLES

/* Under any mask, the first stage makes a + b, a - b or their negatives of two cells. Work those out once, and pick. */
struct first_stage {
    vec sums[2 * CELL_VECTORS];
};

INLINE void prepare_first_stage(struct first_stage *stage, const vec *cells, unsigned order)
{
    UNROLLED
    for (unsigned i = 0; i < (1U << order) / LANES; i++) {
        vec sums = butterfly_lanes(cells[i], 0);
        stage->sums[2 * i] = vec_zip_low(sums, -sums, 2);
        stage->sums[2 * i + 1] = vec_zip_high(sums, -sums, 2);
    }
    opaque(stage);
    end_step();
}

INLINE vec first_stage(const struct first_stage *stage, unsigned pair, const int16_t *table_entry)
{
    const vec *zipped = &stage->sums[pair / (LANES / 2) * 2 + pair / 2 % 2];
    return vec_pick((const int16_t *)zipped + pair % (LANES / 2) / 4 * 8 + pair % 2 * 4, vec_load(table_entry));
}

#else

struct first_stage {
    const int16_t *cells;
};

INLINE void prepare_first_stage(struct first_stage *stage, const vec *cells, unsigned order)
{
    (void)order;
    stage->cells = (const int16_t *)cells;
}

INLINE vec first_stage(const struct first_stage *stage, unsigned pair, const int16_t *table_entry)
{
    return butterfly_lanes(vec_times_sign(vec_load_pair(stage->cells + 2 * pair), vec_load(table_entry)), 0);
}

#endif

/* Transforms each quarter of the cells, for as many masks from `first` on as a vector holds. */
INLINE void transform_quarters(const struct first_stage *stage, unsigned order, unsigned first, vec *quarters)
{
    unsigned columns = (1U << order) / 8;
    const int16_t *table = opaque(&first_stage_table[order - ORDER_32][2 * first]);
    UNROLLED
    for (unsigned start = 0; start < 4 * columns; start += columns) {
        vec x[MOST_COLUMNS];
        UNROLLED
        for (unsigned i = 0; i < columns; i++)
            x[i] = first_stage(stage, start + i, table + 2 * (start + i) * mask_count(order));
        store_transform(quarters + start, 1, x, columns);
    }
}

/* The last stage gives a + b and a - b. The greatest of those and their negatives is |a| + |b|, so it need not run. */
INLINE vec best_in_whole_column(const vec x[4])
{
    return vec_max(vec_abs(x[0] + x[1]) + vec_abs(x[2] + x[3]), vec_abs(x[0] - x[1]) + vec_abs(x[2] - x[3]));
}

/* A ceiling is FLOOR where a candidate is not allowed. The column's candidates lie `step` apart. */
INLINE vec best_in_partial_column(vec x[4], const int16_t *ceilings, unsigned step)
{
    transform(x, 4);
    vec best[4];
    UNROLLED
    for (unsigned i = 0; i < 4; i++)
        best[i] = vec_max(vec_min(x[i], vec_load_pair(ceilings + i * step)), vec_min(-x[i], vec_load_pair(ceilings + (4 + i) * step)));
    return vec_max(vec_max(best[0], best[1]), vec_max(best[2], best[3]));
}

/* Each lane's best column. `ceilings` is NULL if the subset is whole. */
INLINE struct rankings rank_columns(const vec *quarters, unsigned columns, const int16_t *ceilings)
{
    const int32_t *numbers = opaque(counting);
    struct rankings rankings;
    UNROLLED
    for (unsigned i = 0; i < columns; i++) {
        vec x[4] = {quarters[i], quarters[columns + i], quarters[2 * columns + i], quarters[3 * columns + i]};
        vec best = ceilings ? best_in_partial_column(x, ceilings + 2 * i, 2 * columns) : best_in_whole_column(x);
        if (i)
            consider(&rankings, best, vec_load_pair(numbers + i));
        else
            rankings = (struct rankings){best, vec_splat(FLOOR), vec_splat(0)};
    }
    return rankings;
}

/* Takes over the lanes of the masks that are set in `masks`. */
INLINE void take_lanes(struct rankings *to, struct rankings from, unsigned masks)
{
    vec others = (vec_splat((int16_t)masks) & vec_load(pair_mask_bits)) == 0;
    *to = (struct rankings){vec_select(others, to->best, from.best), vec_select(others, to->second, from.second), vec_select(others, to->value, from.value)};
}

INLINE struct rankings rank_lanes(const vec *quarters, unsigned columns, const struct field *field, unsigned first)
{
    const unsigned all = (1U << MASKS_A_VECTOR) - 1;
    struct rankings rankings = no_rankings();
    UNROLLED
    for (const struct subset *subset = field->subsets; subset < field->subsets + 2; subset++) {
        unsigned masks = subset->masks >> first & all;
        if (!masks)
            continue;
        end_step();
        struct rankings found = subset->whole ? rank_columns(quarters, columns, NULL) : rank_columns(quarters, columns, ceilings_of(field, subset));
        if (masks == all)
            return found;
        take_lanes(&rankings, found, masks);
    }
    return rankings;
}

/* The best two of a column's candidates, found by keys again: metric * 8 + 7 - number. They lie `step` indices apart. */
INLINE struct ranking rank_in_column(const int16_t *column, size_t stride, const int16_t *ceilings, unsigned index, unsigned step)
{
    int32_t x[4] = {8 * column[0], 8 * column[stride], 8 * column[2 * stride], 8 * column[3 * stride]};
    int32_t metrics[4] = {x[0] + x[1] + (x[2] + x[3]), x[0] - x[1] + (x[2] - x[3]), x[0] + x[1] - (x[2] + x[3]), x[0] - x[1] - (x[2] - x[3])};
    int32_t best = INT32_MIN;
    int32_t second = INT32_MIN;
    UNROLLED
    for (unsigned i = 0; i < 4; i++) {
        int32_t plain = metrics[i] + (int)(7 - i);
        int32_t inverted = (int)(3 - i) - metrics[i];
        if (ceilings) {
            plain += (ceilings[index + i * step] - INT16_MAX) * 8;
            inverted += (ceilings[index + (4 + i) * step] - INT16_MAX) * 8;
        }
        /* The lower of the two is at most 0, and so cannot beat the best of a whole column. */
        int32_t key = plain > inverted ? plain : inverted;
        int32_t other = plain > inverted ? inverted : plain;
        second = ceilings && other > second ? other : second;
        int32_t loser = key < best ? key : best;
        second = loser > second ? loser : second;
        best = key > best ? key : best;
    }
    return (struct ranking){best >> 3, second >> 3, index + (~best & 7) * step};
}

/* Where columns tie, the lowest value lies in the lowest of their masks, but not always in its lowest column. */
NOT_INLINE unsigned lowest_of_tie(const vec *cells, const struct field *field, unsigned mask)
{
    return rank_mask(cells, field, mask).value;
}

/* `whole` says that every value is allowed. */
INLINE struct ranking rank_masks(const vec *cells, unsigned order, const struct field *field, bool whole)
{
    unsigned columns = (1U << order) / 8;
    struct first_stage stage;
    prepare_first_stage(&stage, cells, order);
    vec sums[VALUES / 2 / LANES + (LANES > 16) * 16];
    UNROLLED
    for (unsigned first = 0; first < mask_count(order); first += MASKS_A_VECTOR) {
        if (whole || !first || field->masks >> first)
            transform_quarters(&stage, order, first, sums + first / MASKS_A_VECTOR * 4 * columns);
    }
    struct rankings lanes = no_rankings();
    UNROLLED
    for (unsigned first = 0; first < mask_count(order); first += MASKS_A_VECTOR) {
        if (!whole && first && !(field->masks >> first))
            break;
        const vec *quarters = sums + first / MASKS_A_VECTOR * 4 * columns;
        struct rankings found = whole ? rank_columns(quarters, columns, NULL) : rank_lanes(quarters, columns, field, first);
        found.value += vec_load(lane_numbers + 2 * first) * MOST_COLUMNS;
        lanes = first ? followed_by(lanes, found) : found;
    }

    struct ranking found = best_lane(lanes);
    unsigned lane = found.value / MOST_COLUMNS;
    unsigned column = found.value % MOST_COLUMNS;
    unsigned mask = lane / 2;
    if (__builtin_expect(found.best == found.second, 0))
        return (struct ranking){found.best, found.best, lowest_of_tie(cells, field, mask)};

    const int16_t *winner = (const int16_t *)&sums[lane / LANES * 4 * columns + column] + lane % LANES;
    const struct subset *subset = subset_for(field, mask);
    unsigned index = 2 * column + lane % 2;
    struct ranking within = whole || subset->whole ? rank_in_column(winner, columns * LANES, NULL, index, 2 * columns) : rank_in_column(winner, columns * LANES, ceilings_of(field, subset), index, 2 * columns);
    return (struct ranking){found.best, found.second > within.second ? found.second : within.second, mask << (order + 1) | within.value};
}
