/* The search of one word in a field that has only mask 0, with the Walsh indices across the lanes. */
#pragma once

#include "codec/decode/kernels/peak.h"
#include "codec/decode/kernels/tables.h"

/* One stage of the transform, between lanes that lie 1 << step apart. */
INLINE vec butterfly_lanes(vec x, unsigned step)
{
    return vec_times_sign(x, vec_load(butterfly_signs[step])) + vec_swap(x, 1U << step);
}

/* The fast Hadamard transform of each `size` neighbouring lanes. */
INLINE void transform_lanes(const vec *x, unsigned size, vec *spectrum)
{
    unsigned vectors = (size + LANES - 1) / LANES;
    UNROLLED
    for (unsigned i = 0; i < vectors; i++) {
        spectrum[i] = x[i];
        UNROLLED
        for (unsigned step = 0; step < (unsigned)__builtin_ctz(size / vectors); step++)
            spectrum[i] = butterfly_lanes(spectrum[i], step);
    }
    transform(spectrum, vectors);
}

INLINE struct ranking rank_one_mask(const vec *cells, unsigned order, const struct field *field)
{
    unsigned vectors = (1U << order) / LANES;
    vec metrics[2 * CELL_VECTORS];
    transform_lanes(cells, 1U << order, metrics);
    UNROLLED
    for (unsigned i = 0; i < vectors; i++)
        metrics[vectors + i] = -metrics[i];
    if (order == ORDER_32 || !field->subsets[0].whole) {
        UNROLLED
        for (unsigned i = 0; i < 2 * vectors; i++)
            metrics[i] = vec_min(metrics[i], vec_load(field->ceilings + i * LANES));
    }
    return rank_metrics(metrics, 2U << order);
}

INLINE struct ranking rank_word_range(const vec *spectrum, struct word_range words)
{
    if (words.end - words.start == 1)
        return (struct ranking){((const int16_t *)spectrum)[words.start], NO_METRIC, words.start};
    vec metrics[HALF_VECTORS];
    UNROLLED
    for (unsigned i = 0; i < HALF_VECTORS; i++) {
        vec word = vec_load(lane_numbers + i * LANES);
        metrics[i] = vec_select((word >= vec_number(words.start)) & (word < vec_number(words.end)), spectrum[i],
                                vec_splat(FLOOR));
    }
    return rank_metrics(metrics, 32);
}

/* The 1999 code's pairs of words. */
INLINE struct ranking rank_pairs(const struct plan *plan, const vec *cells)
{
    vec firsts[HALF_VECTORS];
    vec seconds[HALF_VECTORS];
    transform_lanes(cells, 32, firsts);
    transform_lanes(cells + HALF_VECTORS, 32, seconds);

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
