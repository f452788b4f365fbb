/* The path for any CPU, in the compiler's 128-bit vectors: SSE2 on x86-64, NEON on Arm. */
#define LANES 8
#define BYTE_SHUFFLES 0
#include "codec/decode/kernels/batch.h"

#if defined(__clang__)
#define SHUFFLE(a, b, ...) __builtin_shufflevector(a, b, __VA_ARGS__)
#else
#define SHUFFLE(a, b, ...) __builtin_shuffle(a, b, (vec){__VA_ARGS__})
#endif

/* C has no maximum of vectors, but both compilers know this loop as one. */
INLINE vec vec_max(vec a, vec b)
{
    vec result;
    for (int i = 0; i < LANES; i++)
        result[i] = a[i] > b[i] ? a[i] : b[i];
    return result;
}

INLINE vec vec_min(vec a, vec b)
{
    vec result;
    for (int i = 0; i < LANES; i++)
        result[i] = a[i] < b[i] ? a[i] : b[i];
    return result;
}

INLINE vec vec_abs(vec x)
{
    return vec_max(x, -x);
}

INLINE vec vec_times_sign(vec x, vec signs)
{
    return x * signs;
}

INLINE vec vec_swap(vec x, unsigned distance)
{
    if (distance == 1)
        return SHUFFLE(x, x, 1, 0, 3, 2, 5, 4, 7, 6);
    return distance == 2 ? SHUFFLE(x, x, 2, 3, 0, 1, 6, 7, 4, 5) : SHUFFLE(x, x, 4, 5, 6, 7, 0, 1, 2, 3);
}

INLINE pair_vec pair_max(pair_vec a, pair_vec b)
{
    pair_vec result;
    for (int i = 0; i < LANES / 2; i++)
        result[i] = a[i] > b[i] ? a[i] : b[i];
    return result;
}

INLINE pair_vec pair_min(pair_vec a, pair_vec b)
{
    pair_vec result;
    for (int i = 0; i < LANES / 2; i++)
        result[i] = a[i] < b[i] ? a[i] : b[i];
    return result;
}

INLINE vec vec_low_bytes(vec x)
{
    return (vec)((unsigned_vec)x << 8) >> 8;
}

INLINE vec vec_load_blocks(const int8_t *first, size_t stride)
{
    (void)stride;
    vec x;
    memcpy(&x, first, sizeof x);
    return x;
}

INLINE void vec_store_blocks(void *first, size_t stride, vec x)
{
    (void)stride;
    memcpy(first, &x, sizeof x);
}

INLINE vec vec_zip_low(vec a, vec b, unsigned width)
{
    if (width == 1)
        return SHUFFLE(a, b, 0, 8, 1, 9, 2, 10, 3, 11);
    return width == 2 ? SHUFFLE(a, b, 0, 1, 8, 9, 2, 3, 10, 11) : SHUFFLE(a, b, 0, 1, 2, 3, 8, 9, 10, 11);
}

INLINE vec vec_zip_high(vec a, vec b, unsigned width)
{
    if (width == 1)
        return SHUFFLE(a, b, 4, 12, 5, 13, 6, 14, 7, 15);
    return width == 2 ? SHUFFLE(a, b, 4, 5, 12, 13, 6, 7, 14, 15) : SHUFFLE(a, b, 4, 5, 6, 7, 12, 13, 14, 15);
}

const struct path tfci_portable_path = {decode_one, decode_many, search};
