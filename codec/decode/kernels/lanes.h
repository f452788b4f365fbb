/*
 * Vectors of LANES 16-bit values. A path defines LANES and BYTE_SHUFFLES, includes this, and then defines the
 * primitives declared here and in word/primitives.h. A block is 16 bytes of a vector; x86 shuffles within blocks far
 * more cheaply than across them.
 */
#pragma once

#include <string.h>

#include "codec/decode/kernels/hints.h"
#include "codec/decode/kernels/path.h"

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "the kernels take the first byte of a lane as its low one");

/* NOLINTBEGIN(bugprone-macro-parentheses): it declares `i` */
#define FOR_EACH_BIT(i, bits)                                                                                          \
    for (uint64_t i##_left = (bits), i; i##_left && (i = __builtin_ctzll(i##_left), true); i##_left &= i##_left - 1)
/* NOLINTEND(bugprone-macro-parentheses) */

typedef int16_t vec __attribute__((vector_size(2 * LANES)));
typedef uint16_t unsigned_vec __attribute__((vector_size(2 * LANES)));
typedef int32_t pair_vec __attribute__((vector_size(2 * LANES)));

enum {
    FLOOR = INT16_MIN, /* below every metric */
    CELL_VECTORS = CELLS / LANES,
    HALF_VECTORS = CELL_VECTORS / 2,
};

INLINE vec vec_abs(vec x);
INLINE vec vec_max(vec a, vec b);
INLINE vec vec_min(vec a, vec b);
INLINE vec vec_times_sign(vec x, vec signs);   /* each sign is 1 or -1 */
INLINE vec vec_swap(vec x, unsigned distance); /* lane i gets lane i ^ distance */
INLINE vec vec_low_bytes(vec x);               /* with their signs */
INLINE vec vec_load_blocks(const int8_t *first, size_t stride);
INLINE void vec_store_blocks(void *first, size_t stride, vec x);
/* In each block, alternates items of `width` lanes from the low halves of a and b; and from their high halves. */
INLINE vec vec_zip_low(vec a, vec b, unsigned width);
INLINE vec vec_zip_high(vec a, vec b, unsigned width);

/* As end_step(), for a step that ends with one vector. */
INLINE vec finished(vec x)
{
#if defined(__SSE2__) && !defined(SIMDE_NO_NATIVE)
    __asm__ volatile("" : "+v"(x)::"memory");
#else
    end_step();
#endif
    return x;
}

INLINE vec vec_splat(int x)
{
    return (vec){0} + (int16_t)x;
}

/* Left alone, this becomes memset() or a string instruction, which is slow to start. */
INLINE void clear_vectors(vec *x, unsigned count)
{
    UNROLLED
    for (unsigned i = 0; i < count; i++) {
        x[i] = vec_splat(0);
        end_step();
    }
}

/* Two neighbouring values, again and again. */
INLINE vec vec_load_pair(const void *pair)
{
    int32_t both;
    memcpy(&both, pair, sizeof both);
    return (vec)((pair_vec){0} + both);
}

INLINE vec vec_load(const int16_t *values)
{
    vec x;
    memcpy(&x, values, sizeof x);
    return x;
}

/* `condition` is the result of a comparison: all ones or zero in each lane. */
INLINE vec vec_select(vec condition, vec yes, vec no)
{
    return (condition & yes) | (~condition & no);
}

/* The fast Hadamard transform of `size` vectors, lane by lane. */
INLINE void transform(vec *x, unsigned size)
{
    UNROLLED
    for (unsigned stage = 0; stage < (unsigned)__builtin_ctz(size); stage++) {
        UNROLLED
        for (unsigned pair = 0; pair < size / 2; pair++) {
            unsigned low = (pair >> stage << (stage + 1)) | (pair & ((1U << stage) - 1));
            unsigned high = low + (1U << stage);
            vec sum = x[low] + x[high];
            x[high] = x[low] - x[high];
            x[low] = sum;
        }
    }
}

INLINE void store_transform(vec *to, size_t stride, vec *x, unsigned size)
{
    transform(x, size);
    UNROLLED
    for (unsigned i = 0; i < size; i++)
        to[i * stride] = x[i];
    opaque(to);
    end_step();
}
