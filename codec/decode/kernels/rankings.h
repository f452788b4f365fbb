#pragma once

#include "codec/decode/kernels/lanes.h"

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
    rankings->value = vec_max(rankings->value, (metric > rankings->best) & value);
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
