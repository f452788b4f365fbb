/* The search of one word under one mask, with the Walsh indices across the lanes. */
#pragma once

#include "codec/decode/kernels/rankings.h"
#include "codec/decode/kernels/tables.h"

enum { CELL_VECTORS = CELLS / LANES };

/* One stage of the transform, between lanes that lie 1 << step apart. */
INLINE vec butterfly_lanes(vec x, unsigned step)
{
    return vec_times_sign(x, vec_load(butterfly_signs[step])) + vec_swap(x, 1U << step);
}

/* The metric of each Walsh index under one mask. */
INLINE void spectrum_of(const vec *cells, unsigned order, unsigned mask, vec spectrum[CELL_VECTORS])
{
    unsigned vectors = (1U << order) / LANES;
    UNROLLED
    for (unsigned i = 0; i < vectors; i++) {
        spectrum[i] = vec_times_sign(cells[i], vec_load(&mask_signs[order - ORDER_32][(mask << order) + i * LANES]));
        UNROLLED
        for (unsigned step = 0; step < (unsigned)__builtin_ctz(LANES); step++)
            spectrum[i] = butterfly_lanes(spectrum[i], step);
    }
    transform(spectrum, vectors);
}

/* The best two of `vectors` vectors of metrics, whose values are their places. */
INLINE struct ranking rank_metrics(const vec *metrics, unsigned vectors)
{
    const int16_t *places = opaque(lane_numbers);
    struct rankings lanes = {metrics[0], vec_splat(FLOOR), vec_load(places)};
    UNROLLED
    for (unsigned i = 1; i < vectors; i++)
        consider(&lanes, metrics[i], vec_load(places + i * LANES));
    struct ranking ranking = best_lane(lanes);
    ranking.second = ranking.second == FLOOR ? NO_METRIC : ranking.second;
    return ranking;
}

INLINE struct ranking rank_mask_of_order(const vec *cells, unsigned order, const struct field *field, unsigned mask)
{
    unsigned vectors = (1U << order) / LANES;
    vec metrics[2 * CELL_VECTORS];
    spectrum_of(cells, order, mask, metrics);
    UNROLLED
    for (unsigned i = 0; i < vectors; i++)
        metrics[vectors + i] = -metrics[i];

    const struct subset *subset = subset_for(field, mask);
    if (!subset->whole) {
        UNROLLED
        for (unsigned i = 0; i < 2 * vectors; i++)
            metrics[i] = vec_min(metrics[i], vec_load(ceilings_of(field, subset) + i * LANES));
    }
    struct ranking ranking = rank_metrics(metrics, 2 * vectors);
    ranking.value |= mask << (order + 1);
    return ranking;
}

INLINE struct ranking rank_mask(const vec *cells, const struct field *field, unsigned mask)
{
    return field->order == ORDER_32 ? rank_mask_of_order(cells, ORDER_32, field, mask)
                                    : rank_mask_of_order(cells, ORDER_64, field, mask);
}

INLINE struct ranking rank_word_range(const vec *spectrum, struct word_range words)
{
    if (words.end - words.start == 1)
        return (struct ranking){((const int16_t *)spectrum)[words.start], NO_METRIC, words.start};
    vec metrics[32 / LANES];
    UNROLLED
    for (unsigned i = 0; i < 32 / LANES; i++) {
        vec word = vec_load(lane_numbers + i * LANES);
        metrics[i] = vec_select((word >= vec_number(words.start)) & (word < vec_number(words.end)), spectrum[i],
                                vec_splat(FLOOR));
    }
    return rank_metrics(metrics, 32 / LANES);
}

/* The 1999 code's pairs of words. */
INLINE struct ranking rank_pairs(const struct plan *plan, const vec *cells)
{
    vec firsts[CELL_VECTORS];
    vec seconds[CELL_VECTORS];
    spectrum_of(cells, ORDER_32, 0, firsts);
    spectrum_of(cells + CELL_VECTORS / 2, ORDER_32, 0, seconds);

    struct ranking ranking = empty_ranking;
    for (const struct pair_rectangle *part = plan->rectangles; part->firsts.end; part++) {
        struct ranking a = rank_word_range(firsts, part->firsts);
        struct ranking b = rank_word_range(seconds, part->seconds);
        /* On a tie, the lowest value lies in the innermost shell, which ends by counting the first word down. */
        for (unsigned word = a.value; a.best == a.second && word <= b.value && word < part->firsts.end; word++)
            a.value = ((const int16_t *)firsts)[word] == a.best ? word : a.value;
        int32_t margin = margin_of(a) < margin_of(b) ? margin_of(a) : margin_of(b);
        int32_t best = a.best + b.best;
        int32_t second = margin == TFCI_MARGIN_SOLE ? NO_METRIC : best - margin;
        ranking = merge_rankings(ranking, (struct ranking){best, second, pair_value(a.value, b.value)});
    }
    return ranking;
}
