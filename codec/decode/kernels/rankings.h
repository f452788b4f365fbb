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

INLINE struct rankings merged(struct rankings a, struct rankings b)
{
    return (struct rankings){
        .best = vec_max(a.best, b.best),
        .second = vec_max(vec_min(a.best, b.best), vec_max(a.second, b.second)),
        .value = vec_select((b.best > a.best) | ((b.best == a.best) & (b.value < a.value)), b.value, a.value),
    };
}
