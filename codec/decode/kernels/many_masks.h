/*
 * The search of one word under several masks at once. Each mask has two lanes, for the lowest bit of the Walsh index.
 *
 * The transform stops two stages short. Each column of four sums then stands for eight candidates, of which the vectors
 * find only the best metric. Scalar code looks into the one column that wins.
 */
#pragma once

#include <stdlib.h>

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

enum column_kind {
    ALL_ALLOWED,
    NONE_INVERTED,  /* every candidate but the inversions */
    SAME_BOTH_WAYS, /* some, each with its inversion */
    SOME_ALLOWED,
};

/* The candidates' ceilings lie `step` apart. */
INLINE vec best_in_column(vec x[4], enum column_kind kind, const int16_t *ceilings, unsigned step)
{
    /* The last stage gives a + b and a - b. The greater is a + |b|, and with inversions |a| + |b|, so it need not run.
     */
    if (kind == ALL_ALLOWED)
        return vec_max(vec_abs(x[0] + x[1]) + vec_abs(x[2] + x[3]), vec_abs(x[0] - x[1]) + vec_abs(x[2] - x[3]));
    if (kind == NONE_INVERTED)
        return x[0] + vec_max(x[1] + vec_abs(x[2] + x[3]), vec_abs(x[2] - x[3]) - x[1]);

    transform(x, 4);
    UNROLLED
    for (unsigned i = 0; i < 4; i++) {
        vec ceiling = vec_load_pair(ceilings + i * step);
        x[i] = kind == SAME_BOTH_WAYS
                   ? vec_min(vec_abs(x[i]), ceiling)
                   : vec_max(vec_min(x[i], ceiling), vec_min(-x[i], vec_load_pair(ceilings + (4 + i) * step)));
    }
    return vec_max(vec_max(x[0], x[1]), vec_max(x[2], x[3]));
}

/* Each lane's best column. */
INLINE struct rankings rank_columns(const vec *quarters, unsigned columns, enum column_kind kind,
                                    const int16_t *ceilings)
{
    const int32_t *numbers = opaque(counting);
    /* Or what the kinds have in common is worked out before the choice of one, and spills. */
    quarters = (const vec *)opaque(quarters + kind) - kind;
    ceilings = (const int16_t *)opaque(ceilings + kind) - kind;
    struct rankings rankings = no_rankings();
    UNROLLED
    for (unsigned i = 0; i < columns; i++) {
        vec x[4] = {quarters[i], quarters[columns + i], quarters[2 * columns + i], quarters[3 * columns + i]};
        vec best = best_in_column(x, kind, ceilings + 2 * i, 2 * columns);
        if (i)
            consider(&rankings, best, vec_load_pair(numbers + i));
        else
            rankings = (struct rankings){best, vec_splat(FLOOR), vec_splat(0)};
    }
    return rankings;
}

/* Sinks the lanes of all but the given masks. */
INLINE struct rankings only_masks(struct rankings lanes, unsigned masks)
{
    vec ceiling = INT16_MAX ^ ((vec_splat((int16_t)masks) & vec_load(pair_mask_bits)) == 0);
    return (struct rankings){vec_min(lanes.best, ceiling), vec_min(lanes.second, ceiling), lanes.value};
}

INLINE struct rankings rank_subset_columns(const vec *quarters, const struct field *field, const struct subset *subset,
                                           unsigned first)
{
    const int16_t *ceilings = ceilings_of(field, subset);
    uint64_t allowed = subset->allowed[0];
    struct rankings lanes;
    if (subset->whole)
        lanes = rank_columns(quarters, 4, ALL_ALLOWED, ceilings);
    else if (allowed == UINT32_MAX)
        lanes = rank_columns(quarters, 4, NONE_INVERTED, ceilings);
    else if (allowed >> 32 == (uint32_t)allowed)
        lanes = rank_columns(quarters, 4, SAME_BOTH_WAYS, ceilings);
    else
        lanes = rank_columns(quarters, 4, SOME_ALLOWED, ceilings);
    return only_masks(lanes, subset->masks >> first);
}

/* The best two of a column's eight candidates, numbered as their values rise. The value counts only without a tie. */
INLINE struct ranking rank_whole_column(const int x[4])
{
    struct ranking pairs[2];
    UNROLLED
    for (int i = 0; i < 2; i++) {
        int a = i ? x[0] - x[1] : x[0] + x[1];
        int b = i ? x[2] - x[3] : x[2] + x[3];
        pairs[i] = (struct ranking){abs(a) + abs(b), abs(abs(a) - abs(b)), (a < 0) * 4 + ((a ^ b) < 0) * 2 + i};
    }
    /* A branch here would be mispredicted half the time. */
    unsigned first_loses = (unsigned)((pairs[0].best - pairs[1].best) >> 31);
    struct ranking both = merge_rankings(pairs[0], pairs[1]);
    both.value = pairs[0].value ^ ((pairs[0].value ^ pairs[1].value) & first_loses);
    return both;
}

/* The same by keys, metric * 8 + 7 - number. The candidates' ceilings lie `step` apart. */
INLINE struct ranking rank_partial_column(const int x[4], const int16_t *ceilings, unsigned step)
{
    int metrics[4] = {x[0] + x[1] + (x[2] + x[3]), x[0] - x[1] + (x[2] - x[3]), x[0] + x[1] - (x[2] + x[3]),
                      x[0] - x[1] - (x[2] - x[3])};
    int best = INT32_MIN;
    int second = INT32_MIN;
    UNROLLED
    for (int i = 0; i < 8; i++) {
        int key = 8 * ((i < 4 ? metrics[i] : -metrics[i - 4]) + ceilings[i * step] - INT16_MAX) + 7 - i;
        int loser = key < best ? key : best;
        second = loser > second ? loser : second;
        best = key > best ? key : best;
    }
    return (struct ranking){best >> 3, second >> 3, ~best & 7};
}

/* On a tie, the lowest value lies in the lowest mask that has the metric, but not always in its lowest column. */
NOT_INLINE unsigned lowest_of_tie(const vec *cells, const struct field *field, unsigned mask)
{
    return rank_mask(cells, field, mask).value;
}

/* Which subsets a search covers. Order 6 needs only WHOLE_MASKS. */
enum coverage { ALL_MASKS, WHOLE_MASKS, FIRST_SUBSET, BOTH_SUBSETS };

INLINE struct rankings rank_lanes(const vec *quarters, unsigned columns, const struct field *field,
                                  enum coverage coverage, unsigned first)
{
    if (coverage == ALL_MASKS || coverage == WHOLE_MASKS) {
        struct rankings lanes = rank_columns(quarters, columns, ALL_ALLOWED, field->ceilings);
        return coverage == ALL_MASKS ? lanes : only_masks(lanes, field->subsets[0].masks >> first);
    }
    if (coverage == FIRST_SUBSET)
        return rank_subset_columns(quarters, field, &field->subsets[0], first);
    /* Only a logical split with a long field 2 comes here, and then the first subset is whole. */
    struct rankings whole = rank_columns(quarters, columns, ALL_ALLOWED, field->ceilings);
    struct rankings rest = rank_subset_columns(quarters, field, &field->subsets[1], first);
    whole = only_masks(whole, field->subsets[0].masks >> first);
    return (struct rankings){vec_max(whole.best, rest.best), vec_max(whole.second, rest.second),
                             vec_select(whole.best > rest.best, whole.value, rest.value)};
}

INLINE struct ranking rank_masks(const vec *cells, unsigned order, const struct field *field, enum coverage coverage)
{
    unsigned columns = (1U << order) / 8;
    unsigned masks = coverage == ALL_MASKS ? UINT16_MAX : field->masks;
    struct first_stage stage;
    prepare_first_stage(&stage, cells, order);
    vec sums[LANES > 16 ? 32 : VALUES / 2 / LANES];
    UNROLLED
    for (unsigned first = 0; first < mask_count(order); first += MASKS_A_VECTOR) {
        if (!first || masks >> first)
            transform_quarters(&stage, order, first, sums + first / MASKS_A_VECTOR * 4 * columns);
    }
    struct rankings lanes = no_rankings();
    UNROLLED
    for (unsigned first = 0; first < mask_count(order); first += MASKS_A_VECTOR) {
        if (first && !(masks >> first))
            break;
        struct rankings found =
            rank_lanes(sums + first / MASKS_A_VECTOR * 4 * columns, columns, field, coverage, first);
        found.value += vec_load(lane_numbers + 2 * first) * MOST_COLUMNS;
        lanes = first ? followed_by(lanes, found) : found;
    }

    struct ranking found = best_lane(lanes);
    unsigned lane = found.value / MOST_COLUMNS;
    unsigned column = found.value % MOST_COLUMNS;
    unsigned mask = lane / 2;
    if (__builtin_expect(found.best == found.second, 0)) /* most ties show here, and the sooner the cheaper */
        return (struct ranking){found.best, found.best, lowest_of_tie(cells, field, mask)};

    const int16_t *winner = (const int16_t *)&sums[lane / LANES * 4 * columns + column] + lane % LANES;
    size_t stride = columns * LANES;
    int x[4] = {winner[0], winner[stride], winner[2 * stride], winner[3 * stride]};
    unsigned index = 2 * column + lane % 2;
    const int16_t *ceilings =
        field->ceilings + (coverage == BOTH_SUBSETS ? CELLS * (field->subsets[1].masks >> mask & 1) : 0);
    struct ranking within =
        coverage < FIRST_SUBSET ? rank_whole_column(x) : rank_partial_column(x, ceilings + index, 2 * columns);

    found.second = found.second > within.second ? found.second : within.second;
    found.value = mask << (order + 1) | (index + within.value * 2 * columns);
    if (__builtin_expect(found.best == found.second, 0))
        found.value = lowest_of_tie(cells, field, mask);
    return found;
}
