#define LANES 16
#define BYTE_SHUFFLES 1
#include "codec/decode/kernels/batch.h"
#include "codec/decode/x86/common.h"

INLINE vec vec_abs(vec x)
{
    return (vec)_mm256_abs_epi16((__m256i)x);
}

INLINE vec vec_max(vec a, vec b)
{
    return (vec)_mm256_max_epi16((__m256i)a, (__m256i)b);
}

INLINE vec vec_min(vec a, vec b)
{
    return (vec)_mm256_min_epi16((__m256i)a, (__m256i)b);
}

INLINE vec vec_times_sign(vec x, vec signs)
{
    return (vec)_mm256_sign_epi16((__m256i)x, (__m256i)signs);
}

INLINE vec vec_swap(vec x, unsigned distance)
{
    switch (distance) {
    case 1:
        return (vec)_mm256_shuffle_epi8((__m256i)x, _mm256_broadcastsi128_si256(_mm_setr_epi8(
                                                        2, 3, 0, 1, 6, 7, 4, 5, 10, 11, 8, 9, 14, 15, 12, 13)));
    case 2:
        return (vec)_mm256_shuffle_epi32((__m256i)x, 0xb1);
    case 4:
        return (vec)_mm256_shuffle_epi32((__m256i)x, 0x4e);
    default:
        return (vec)_mm256_permute2x128_si256((__m256i)x, (__m256i)x, 1);
    }
}

INLINE pair_vec pair_max(pair_vec a, pair_vec b)
{
    return (pair_vec)_mm256_max_epi32((__m256i)a, (__m256i)b);
}

INLINE pair_vec pair_min(pair_vec a, pair_vec b)
{
    return (pair_vec)_mm256_min_epi32((__m256i)a, (__m256i)b);
}

INLINE vec vec_low_bytes(vec x)
{
    return (vec)_mm256_maddubs_epi16(_mm256_set1_epi16(1), (__m256i)x);
}

INLINE vec vec_load_blocks(const int8_t *first, size_t stride)
{
    return (vec)load_two_blocks(first, stride);
}

INLINE void vec_store_blocks(void *first, size_t stride, vec x)
{
    store_two_blocks(first, stride, (__m256i)x);
}

INLINE vec vec_zip_low(vec a, vec b, unsigned width)
{
    if (width == 1)
        return (vec)_mm256_unpacklo_epi16((__m256i)a, (__m256i)b);
    return (vec)(width == 2 ? _mm256_unpacklo_epi32((__m256i)a, (__m256i)b)
                            : _mm256_unpacklo_epi64((__m256i)a, (__m256i)b));
}

INLINE vec vec_zip_high(vec a, vec b, unsigned width)
{
    if (width == 1)
        return (vec)_mm256_unpackhi_epi16((__m256i)a, (__m256i)b);
    return (vec)(width == 2 ? _mm256_unpackhi_epi32((__m256i)a, (__m256i)b)
                            : _mm256_unpackhi_epi64((__m256i)a, (__m256i)b));
}

INLINE vec vec_pick(const int16_t four[4], vec bytes)
{
    int64_t all;
    memcpy(&all, four, sizeof all);
    return (vec)_mm256_shuffle_epi8(_mm256_set1_epi64x(all), (__m256i)bytes);
}

INLINE void add_bytes(vec sums[32 / LANES], __m256i bytes)
{
    sums[0] += (vec)_mm256_cvtepi8_epi16(_mm256_castsi256_si128(bytes));
    sums[1] += (vec)_mm256_cvtepi8_epi16(_mm256_extracti128_si256(bytes, 1));
}

const struct path tfci_avx2_path = {decode_one, decode_many, search};
