/*
 * The search of one word under several masks at once. Each mask has two lanes, for the lowest bit of the Walsh index.
 *
 * The transform stops two stages short. Each column of four sums then stands for eight candidates, of which the vectors
 * find only the best metric. Scalar code looks into the one column that wins.
 */
#pragma once

#include "codec/decode/kernels/one_mask.h"
#include "codec/decode/kernels/rankings.h"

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
        store_transform(quarters + start, x, columns);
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

/* Each lane's best column. `partial` is NULL if the subset is whole. */
INLINE struct rankings rank_columns(const vec *quarters, unsigned columns, const struct subset *partial)
{
    vec ceilings[2 * CELL_VECTORS];
    if (partial) {
        UNROLLED
        for (unsigned i = 0; i < 16 * columns / LANES; i++)
            ceilings[i] = vec_keep(vec_splat(INT16_MAX), allowed_lanes(partial, i));
        opaque(ceilings);
        end_step();
    }
    const int32_t *numbers = opaque(counting);
    struct rankings rankings;
    UNROLLED
    for (unsigned i = 0; i < columns; i++) {
        vec x[4] = {quarters[i], quarters[columns + i], quarters[2 * columns + i], quarters[3 * columns + i]};
        vec best = partial ? best_in_partial_column(x, (const int16_t *)ceilings + 2 * i, 2 * columns) : best_in_whole_column(x);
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
    struct rankings rankings = no_rankings();
    for (const struct subset *subset = field->subsets; subset < field->subsets + field->subset_count; subset++) {
        unsigned masks = subset->masks >> first & ((1U << MASKS_A_VECTOR) - 1);
        if (masks)
            take_lanes(&rankings, subset->whole ? rank_columns(quarters, columns, NULL) : rank_columns(quarters, columns, subset), masks);
    }
    return rankings;
}

struct top_keys {
    pair_vec best, second;
};

INLINE struct top_keys merged_keys(struct top_keys a, struct top_keys b)
{
    return (struct top_keys){pair_max(a.best, b.best), pair_max(pair_min(a.best, b.best), pair_max(a.second, b.second))};
}

/* A key has the metric in its high half and the inverted value in its low half, so one maximum finds both. */
INLINE struct ranking best_lane(struct rankings lanes)
{
    vec tags = ~lanes.value;
    struct top_keys top = merged_keys((struct top_keys){(pair_vec)vec_zip_low(tags, lanes.best, 1), (pair_vec)vec_zip_low(tags, lanes.second, 1)},
                                      (struct top_keys){(pair_vec)vec_zip_high(tags, lanes.best, 1), (pair_vec)vec_zip_high(tags, lanes.second, 1)});
    UNROLLED
    for (unsigned distance = LANES / 2; distance > 1; distance /= 2)
        top = merged_keys(top, (struct top_keys){(pair_vec)vec_swap((vec)top.best, distance), (pair_vec)vec_swap((vec)top.second, distance)});
    return (struct ranking){top.best[0] >> 16, top.second[0] >> 16, (uint16_t)~top.best[0]};
}

/* The best two of a column's candidates, found by keys again: metric * 8 + 7 - number. They lie `step` indices apart. */
INLINE struct ranking rank_in_column(const int16_t *column, size_t stride, const struct subset *partial, unsigned index, unsigned step)
{
    int32_t x[4] = {8 * column[0], 8 * column[stride], 8 * column[2 * stride], 8 * column[3 * stride]};
    int32_t metrics[4] = {x[0] + x[1] + (x[2] + x[3]), x[0] - x[1] + (x[2] - x[3]), x[0] + x[1] - (x[2] + x[3]), x[0] - x[1] - (x[2] - x[3])};
    int32_t best = INT32_MIN;
    int32_t second = INT32_MIN;
    UNROLLED
    for (unsigned i = 0; i < 4; i++) {
        int32_t plain = metrics[i] + (int)(7 - i);
        int32_t inverted = (int)(3 - i) - metrics[i];
        if (partial) {
            plain += (subset_allows(partial, index + i * step) - 1) & INT32_MIN / 2;
            inverted += (subset_allows(partial, index + (4 + i) * step) - 1) & INT32_MIN / 2;
        }
        /* The lower of the two is at most 0, and so cannot beat the best of a whole column. */
        int32_t key = plain > inverted ? plain : inverted;
        int32_t other = plain > inverted ? inverted : plain;
        second = partial && other > second ? other : second;
        int32_t loser = key < best ? key : best;
        second = loser > second ? loser : second;
        best = key > best ? key : best;
    }
    return (struct ranking){best >> 3, second >> 3, index + (~best & 7) * step};
}

/* `whole` says that every value is allowed. */
INLINE struct ranking rank_masks(const vec *cells, unsigned order, const struct field *field, bool whole)
{
    unsigned columns = (1U << order) / 8;
    struct first_stage stage;
    prepare_first_stage(&stage, cells, order);
    vec sums[VALUES / 2 / LANES + (LANES > 16) * 16];
    struct rankings lanes;
    UNROLLED
    for (unsigned first = 0; first < mask_count(order); first += MASKS_A_VECTOR) {
        if (!whole && first && !(field->masks >> first))
            break;
        vec *quarters = sums + first / MASKS_A_VECTOR * 4 * columns;
        transform_quarters(&stage, order, first, quarters);
        struct rankings found = whole ? rank_columns(quarters, columns, NULL) : rank_lanes(quarters, columns, field, first);
        found.value += vec_load(lane_numbers + 2 * first);
        lanes = first ? followed_by(lanes, found) : found;
    }

    struct ranking found = best_lane(lanes);
    unsigned lane = found.value / MOST_COLUMNS;
    unsigned column = found.value % MOST_COLUMNS;
    unsigned mask = lane / 2;
    if (__builtin_expect(found.best == found.second, 0)) /* the lowest value need not lie in the lowest of the columns that tie */
        return (struct ranking){found.best, found.best, rank_mask(cells, field, mask).value};

    const int16_t *winner = (const int16_t *)&sums[lane / LANES * 4 * columns + column] + lane % LANES;
    struct ranking within = rank_in_column(winner, columns * LANES, whole ? NULL : subset_for(field, mask), 2 * column + lane % 2, 2 * columns);
    return (struct ranking){found.best, found.second > within.second ? found.second : within.second, mask << (order + 1) | within.value};
}
