#pragma once

#include "codec/decode/kernels/lanes.h"
#include "codec/decode/ranking.h"

/* struct ranking, for each lane. FLOOR stands for no metric. */
struct rankings {
    vec best, second, value;
};

INLINE struct rankings no_rankings(void)
{
    return (struct rankings){vec_splat(FLOOR), vec_splat(FLOOR), vec_splat(0)};
}

/* Candidates must come in rising order of value. */
INLINE void consider(struct rankings *rankings, vec metric, vec value)
{
    rankings->value = vec_select(metric > rankings->best, value, rankings->value);
    rankings->second = vec_max(rankings->second, vec_min(rankings->best, metric));
    rankings->best = vec_max(rankings->best, metric);
}

/* Where all the values of b lie above those of a. */
INLINE struct rankings followed_by(struct rankings a, struct rankings b)
{
    consider(&a, b.best, b.value);
    a.second = vec_max(a.second, b.second);
    return a;
}

INLINE struct rankings merged(struct rankings a, struct rankings b)
{
    return (struct rankings){
        .best = vec_max(a.best, b.best),
        .second = vec_max(vec_min(a.best, b.best), vec_max(a.second, b.second)),
        .value = vec_select((b.best > a.best) | ((b.best == a.best) & (b.value < a.value)), b.value, a.value),
    };
}

struct top_keys {
    pair_vec best, second;
};

INLINE struct top_keys merged_keys(struct top_keys a, struct top_keys b)
{
    return (struct top_keys){pair_max(a.best, b.best),
                             pair_max(pair_min(a.best, b.best), pair_max(a.second, b.second))};
}

/* A key has the metric in its high half and the inverted value in its low half, so one maximum finds both. */
INLINE struct ranking best_lane(struct rankings lanes)
{
    vec tags = ~lanes.value;
    struct top_keys top = merged_keys(
        (struct top_keys){(pair_vec)vec_zip_low(tags, lanes.best, 1), (pair_vec)vec_zip_low(tags, lanes.second, 1)},
        (struct top_keys){(pair_vec)vec_zip_high(tags, lanes.best, 1), (pair_vec)vec_zip_high(tags, lanes.second, 1)});
    UNROLLED
    for (unsigned distance = LANES / 2; distance > 1; distance /= 2)
        top = merged_keys(top, (struct top_keys){(pair_vec)vec_swap((vec)top.best, distance),
                                                 (pair_vec)vec_swap((vec)top.second, distance)});
    return (struct ranking){top.best[0] >> 16, top.second[0] >> 16, (uint16_t)~top.best[0]};
}
