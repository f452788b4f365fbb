/* Finds the greatest of one word's metrics, which lie across the lanes of a few vectors. */
#pragma once

#include "codec/decode/kernels/lanes.h"
#include "codec/decode/ranking.h"

/* `vectors` is a power of two. */
INLINE vec max_of(const vec *x, unsigned vectors)
{
    vec best[2 * CELL_VECTORS > 8 ? 2 * CELL_VECTORS : 8];
    UNROLLED
    for (unsigned i = 0; i < vectors; i++)
        best[i] = x[i];
    UNROLLED
    for (unsigned i = vectors - 1; i > 0; i--) /* as a tree, which is not as long as a chain */
        best[i - (1U << (31 - __builtin_clz(i)))] = vec_max(best[i - (1U << (31 - __builtin_clz(i)))], best[i]);
    return best[0];
}

/* Which of 32 or 64 metrics equal the peak. Those sink to FLOOR, so that the runners-up remain. */
INLINE uint64_t take_peak(vec *metrics, unsigned count, vec peak)
{
    uint64_t lanes = equal_lanes(metrics, peak);
    if (count == 64)
        lanes |= (uint64_t)equal_lanes(metrics + HALF_VECTORS, peak) << 32;
    UNROLLED
    for (unsigned i = 0; i < count / LANES; i++)
        metrics[i] = vec_select(metrics[i] == peak, vec_splat(FLOOR), metrics[i]);
    return lanes;
}

/* The best two of 32, 64 or 128 metrics, whose values are their places. */
INLINE struct ranking rank_metrics(vec *metrics, unsigned count)
{
    vec peak = vec_greatest(max_of(metrics, count / LANES));
    uint64_t low = take_peak(metrics, count < 64 ? count : 64, peak);
    uint64_t high = count > 64 ? take_peak(metrics + CELL_VECTORS, 64, peak) : 0;
    /* A branch on the half would be mispredicted half the time. */
    unsigned in_high = count > 64 && !low;
    uint64_t winners = low | (high & -(uint64_t)in_high);
    bool tie = (winners & (winners - 1)) | (high & (in_high - 1ULL));
    int second = vec_greatest(max_of(metrics, count / LANES))[0];
    second = tie ? peak[0] : second;
    return (struct ranking){peak[0], second == FLOOR ? NO_METRIC : second, 64 * in_high + __builtin_ctzll(winners)};
}
