/* What the two x86 paths share. */
#pragma once

#ifndef SIMDE_ENABLE_NATIVE_ALIASES /* the tests emulate AVX-512 where the CPU lacks it */
#include <immintrin.h>
#endif

#include "codec/decode/kernels/lanes.h"

/* Adds 32 signed bytes to 32 lanes. */
INLINE void add_bytes(vec sums[32 / LANES], __m256i bytes);

INLINE __m256i load_two_blocks(const int8_t *first, size_t stride)
{
    return _mm256_loadu2_m128i((const __m128i *)(first + stride), (const __m128i *)first);
}

INLINE void store_two_blocks(char *first, size_t stride, __m256i x)
{
    _mm256_storeu2_m128i((__m128i *)(first + stride), (__m128i *)first, x);
}

INLINE void gather_by_taps(const struct plan *plan, const int8_t *soft, vec cells[CELLS / LANES])
{
    const struct tap *tap = plan->taps;
    UNROLLED
    for (unsigned half = 0; half < 2; half++) {
        vec sums[32 / LANES] = {0};
        for (; tap < plan->taps + plan->tap_ends[half]; tap++) {
            __m256i chunk = _mm256_broadcastsi128_si256(_mm_loadu_si128((const __m128i *)(soft + tap->offset)));
            add_bytes(sums, _mm256_shuffle_epi8(chunk, _mm256_loadu_si256((const __m256i *)tap->sources)));
        }
        UNROLLED
        for (unsigned i = 0; i < 32 / LANES; i++)
            cells[half * 32 / LANES + i] = sums[i];
    }
}
