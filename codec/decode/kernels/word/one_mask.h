/* The search of one word in a field that has only mask 0, with the Walsh indices across the lanes. */
#pragma once

#include "codec/decode/kernels/word/peak.h"

/* [step][lane]: the signs of the Walsh function 1 << step. */
#define STEP_SIGN(step, lane) ((lane) >> (step)&1 ? -1 : 1)
#define STEP_SIGNS(step) TIMES_32(STEP_SIGN, step, 0)
TABLE(int16_t)
butterfly_signs[][32] = {{STEP_SIGNS(0)}, {STEP_SIGNS(1)}, {STEP_SIGNS(2)}, {STEP_SIGNS(3)}, {STEP_SIGNS(4)}};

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
    UNROLLED
    for (unsigned i = 0; i < 2 * vectors; i++)
        metrics[i] = vec_min(metrics[i], vec_load(field->ceilings[0] + i * LANES));
    return rank_metrics(metrics, 2U << order);
}

/* A field of at most FEW values. Its cells have been summed into as many places. */
INLINE struct ranking rank_few(const vec *places, const struct field *field)
{
    vec metrics;
    transform_lanes(places, FEW, &metrics);
    return rank_eight(vec_min(metrics, vec_load(field->ceilings[0])));
}
