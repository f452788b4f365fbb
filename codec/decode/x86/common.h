/* What the two x86 paths share. */
#pragma once

#ifndef SIMDE_ENABLE_NATIVE_ALIASES /* the tests emulate AVX-512 where the CPU lacks it */
#include <immintrin.h>
#endif

#include "codec/decode/kernels/lanes.h"

INLINE __m256i load_two_blocks(const int8_t *first, size_t stride)
{
    return _mm256_loadu2_m128i((const __m128i *)(first + stride), (const __m128i *)first);
}

INLINE void store_two_blocks(char *first, size_t stride, __m256i x)
{
    _mm256_storeu2_m128i((__m128i *)(first + stride), (__m128i *)first, x);
}

/* The one instruction that searches a vector finds an unsigned minimum, so the order is turned over around it. */
INLINE __m128i greatest_first(__m256i x)
{
    __m128i turn = _mm_set1_epi16(INT16_MAX);
    __m128i half = _mm_max_epi16(_mm256_castsi256_si128(x), _mm256_extracti128_si256(x, 1));
    return _mm_xor_si128(_mm_minpos_epu16(_mm_xor_si128(half, turn)), turn);
}

INLINE __m256i sum_fours(__m256i bytes)
{
    return _mm256_madd_epi16(_mm256_maddubs_epi16(_mm256_set1_epi8(1), bytes), _mm256_set1_epi16(1));
}

INLINE void sum_symbols(const int8_t soft[120], int8_t quarters[32], int8_t rests[32])
{
    const __m256i *row = (const __m256i *)soft;
    __m256i last = _mm256_permute4x64_epi64(_mm256_loadu_si256((const __m256i *)(soft + 120 - 32)), 0xf9);
    __m256i low = _mm256_packs_epi32(sum_fours(_mm256_loadu_si256(row)), sum_fours(_mm256_loadu_si256(row + 1)));
    __m256i high = _mm256_packs_epi32(sum_fours(_mm256_loadu_si256(row + 2)), sum_fours(last));
    __m256i three = _mm256_set1_epi16(3);
    __m256i in_order = _mm256_setr_epi32(0, 4, 1, 5, 2, 6, 3, 7); /* packing works within blocks */
    __m256i packed = _mm256_packs_epi16(_mm256_srai_epi16(low, 2), _mm256_srai_epi16(high, 2));
    _mm256_storeu_si256((__m256i *)quarters, _mm256_permutevar8x32_epi32(packed, in_order));
    packed = _mm256_packs_epi16(_mm256_and_si256(low, three), _mm256_and_si256(high, three));
    _mm256_storeu_si256((__m256i *)rests, _mm256_permutevar8x32_epi32(packed, in_order));
}
