/* The search of one word under one mask, with the Walsh indices across the lanes. */
#pragma once

#include "codec/decode/kernels/tables.h"
#include "codec/decode/ranking.h"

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

INLINE uint32_t allowed_lanes(const struct subset *subset, unsigned vector)
{
    return (uint32_t)(subset->allowed[vector * LANES / 64] >> vector * LANES % 64);
}

INLINE int highest_of(const vec *x, unsigned vectors)
{
    vec highest = x[0];
    UNROLLED
    for (unsigned i = 1; i < vectors; i++)
        highest = vec_max(highest, x[i]);
    return vec_highest(highest);
}

/* One bit for each of up to 64 lanes. */
INLINE uint64_t lanes_equal_to(const vec *x, unsigned vectors, int metric)
{
    uint64_t lanes = 0;
    UNROLLED
    for (unsigned i = 0; i < vectors; i++)
        lanes |= (uint64_t)vec_equal_lanes(x[i], vec_splat(metric)) << i * LANES;
    return lanes;
}

/* The highest of all that is not `best`. */
INLINE int32_t highest_below(const vec *x, unsigned vectors, int best)
{
    vec rest = vec_splat(FLOOR);
    UNROLLED
    for (unsigned i = 0; i < vectors; i++)
        rest = vec_max(rest, vec_min(x[i], INT16_MAX ^ (x[i] == vec_splat(best))));
    int second = vec_highest(rest);
    return second == FLOOR ? NO_METRIC : second;
}

INLINE bool several(uint64_t bits)
{
    return bits & (bits - 1);
}

INLINE struct ranking rank_mask_of_order(const vec *cells, unsigned order, const struct subset *subset, unsigned mask)
{
    unsigned vectors = (1U << order) / LANES;
    vec metrics[2 * CELL_VECTORS];
    vec *inverted = metrics + vectors;
    spectrum_of(cells, order, mask, metrics);
    UNROLLED
    for (unsigned i = 0; i < vectors; i++) {
        inverted[i] = vec_keep(-metrics[i], allowed_lanes(subset, vectors + i));
        metrics[i] = vec_keep(metrics[i], allowed_lanes(subset, i));
    }

    int best = highest_of(metrics, 2 * vectors);
    uint64_t low = lanes_equal_to(metrics, CELL_VECTORS, best);
    uint64_t high = order == ORDER_64 ? lanes_equal_to(inverted, CELL_VECTORS, best) : 0;
    unsigned index = order == ORDER_32 || low ? __builtin_ctzll(low) : 64 + __builtin_ctzll(high);
    bool tied = several(low) || several(high) || (low && high);
    return (struct ranking){best, tied ? best : highest_below(metrics, 2 * vectors, best), mask << (order + 1) | index};
}

NOT_INLINE struct ranking rank_mask(const vec *cells, const struct field *field, unsigned mask)
{
    const struct subset *subset = subset_for(field, mask);
    return field->order == ORDER_32 ? rank_mask_of_order(cells, ORDER_32, subset, mask) : rank_mask_of_order(cells, ORDER_64, subset, mask);
}

/* The best of one side of a rectangle of 1999 pairs. Its value is the set of words that reach it. */
INLINE struct ranking rank_side(const vec *spectrum, uint32_t words)
{
    vec metrics[32 / LANES];
    UNROLLED
    for (unsigned i = 0; i < 32 / LANES; i++)
        metrics[i] = vec_keep(spectrum[i], words >> i * LANES);
    int best = highest_of(metrics, 32 / LANES);
    uint32_t winners = lanes_equal_to(metrics, 32 / LANES, best);
    return (struct ranking){best, several(winners) ? best : highest_below(metrics, 32 / LANES, best), winners};
}

NOT_INLINE struct ranking rank_pairs(const struct plan *plan, const vec *cells)
{
    vec firsts[CELL_VECTORS];
    vec seconds[CELL_VECTORS];
    spectrum_of(cells, ORDER_32, 0, firsts);
    spectrum_of(cells + CELL_VECTORS / 2, ORDER_32, 0, seconds);

    struct ranking ranking = empty_ranking;
    for (const struct pair_rectangle *part = plan->rectangles; part->firsts; part++) {
        struct ranking a = rank_side(firsts, part->firsts);
        struct ranking b = rank_side(seconds, part->seconds);
        /* The lowest value lies in the innermost shell, which ends by counting the first word down. */
        unsigned second = __builtin_ctz(b.value);
        uint32_t within = a.value & ((2U << second) - 1);
        unsigned first = within ? 31 - __builtin_clz(within) : __builtin_ctz(a.value);
        int32_t margin = margin_of(a) < margin_of(b) ? margin_of(a) : margin_of(b);
        int32_t best = a.best + b.best;
        ranking = merge_rankings(ranking, (struct ranking){best, margin == TFCI_MARGIN_SOLE ? NO_METRIC : best - margin, pair_value(first, second)});
    }
    return ranking;
}
