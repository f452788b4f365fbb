/*
 * The one engine under every code.
 *
 * A code word is a choice of cells from a Walsh function, which may be inverted and have a mask added. The bits of the
 * engine's value are, from the lowest: the Walsh index (`order` bits), the inversion, and the mask's number.
 * A code is then only a list that says which cell each of its bits comes from.
 */
#pragma once

#include <stdint.h>

enum {
    ORDER_32 = 5, /* 32 cells, 16 masks: the (32,10) code and all that are cut from it */
    ORDER_64 = 6, /* 64 cells, 8 masks: the (48,10) code */
    CELLS = 64,   /* of a word: one field of order 6, or up to two of order 5 */
    VALUES = 1024,
};

/* Calls EACH(word, argument) for every sum of the basis words. */
#define SPAN_1(EACH, argument, base, a) EACH((base), argument), EACH(((base) ^ (a)), argument)
#define SPAN_2(EACH, argument, base, a, b) SPAN_1(EACH, argument, base, a), SPAN_1(EACH, argument, (base) ^ (b), a)
#define SPAN_3(EACH, argument, base, a, b, c)                                                                          \
    SPAN_2(EACH, argument, base, a, b), SPAN_2(EACH, argument, (base) ^ (c), a, b)
#define SPAN_4(EACH, argument, base, a, b, c, d)                                                                       \
    SPAN_3(EACH, argument, base, a, b, c), SPAN_3(EACH, argument, (base) ^ (d), a, b, c)

/*
 * The masks, with cell 0 in the lowest bit. Their bases are columns 6 to 9 of TS 25.212 table 8, and M1, M2 and M4 of
 * TS 25.222 4.4.2.1, each moved to the order of the cells.
 */
#define MASKS_32(EACH, argument) SPAN_4(EACH, argument, 0ULL, 0xee0fc614, 0xe3b6b380, 0xd4d89f50, 0x8af4ec38)
#define MASKS_64(EACH, argument)                                                                                       \
    SPAN_3(EACH, argument, 0ULL, 0x81b9c82b60c4d6ac, 0x1d8b489a56a68ae2, 0x518aadb9232ac608)
#define AS_IT_IS(word, unused) (word)

static const uint64_t masks_32[16] = {MASKS_32(AS_IT_IS, 0)};
static const uint64_t masks_64[8] = {MASKS_64(AS_IT_IS, 0)};

static inline unsigned mask_count(unsigned order)
{
    return VALUES >> (order + 1);
}

static inline uint64_t mask_cells(unsigned order, unsigned mask)
{
    return order == ORDER_32 ? masks_32[mask] : masks_64[mask];
}

/* The bit of every cell for one value. Order 5 uses the low 32. */
static inline uint64_t engine_word(unsigned order, unsigned value)
{
    uint64_t walsh = value % (1U << order);
    return mask_cells(order, value >> (order + 1)) ^ -(uint64_t)(value >> order & 1) ^
           (walsh & 1) * 0xaaaaaaaaaaaaaaaa ^ (walsh >> 1 & 1) * 0xcccccccccccccccc ^
           (walsh >> 2 & 1) * 0xf0f0f0f0f0f0f0f0 ^ (walsh >> 3 & 1) * 0xff00ff00ff00ff00 ^
           (walsh >> 4 & 1) * 0xffff0000ffff0000 ^ (walsh >> 5) * 0xffffffff00000000;
}
