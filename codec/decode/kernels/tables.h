/* The masks, laid out as each kernel reads them. The compiler works every entry out from geometry.h. */
#pragma once

#include "codec/decode/kernels/lanes.h"
#include "codec/twins.h"

#define TIMES_4(EACH, word, i) EACH(word, (i)), EACH(word, (i) + 1), EACH(word, (i) + 2), EACH(word, (i) + 3)
#define TIMES_8(EACH, word, i) TIMES_4(EACH, word, i), TIMES_4(EACH, word, (i) + 4)
#define TIMES_16(EACH, word, i) TIMES_8(EACH, word, i), TIMES_8(EACH, word, (i) + 8)
#define TIMES_32(EACH, word, i) TIMES_16(EACH, word, i), TIMES_16(EACH, word, (i) + 16)
#define TIMES_64(EACH, word) TIMES_32(EACH, word, 0), TIMES_32(EACH, word, 32)
#define TIMES_128(EACH, word)                                                                                          \
    TIMES_32(EACH, word, 0), TIMES_32(EACH, word, 32), TIMES_32(EACH, word, 64), TIMES_32(EACH, word, 96)
#define TABLE(type) static const _Alignas(64) type

/* Which basis masks flip a cell, one bit each. */
INLINE unsigned masks_at(unsigned order, unsigned cell)
{
    unsigned bases = 0;
    UNROLLED
    for (unsigned base = 0; base < 9 - order; base++)
        bases |= (mask_cells(order, 1U << base) >> cell & 1) << base;
    return bases;
}

/* [Walsh index][place] */
#define FLIPS(walsh, cell) __builtin_parity((walsh) & (cell))
#define WALSH_SIGN(walsh, cell) (1 - 2 * FLIPS(walsh, cell))
#define TWIN_SIGNS(walsh, number, a, b)                                                                                \
    [PLACE_OF_A(number)] = WALSH_SIGN(walsh, a), [PLACE_OF_B(number)] = WALSH_SIGN(walsh, b)
#define PLACE_SIGNS(TWINS, walsh)                                                                                      \
    {                                                                                                                  \
        TWINS(TWIN_SIGNS, walsh)                                                                                       \
    }
TABLE(int16_t) place_signs_32[][32] = {TIMES_32(PLACE_SIGNS, TWINS_32, 0)};
TABLE(int16_t) place_signs_64[][64] = {TIMES_64(PLACE_SIGNS, TWINS_64)};

/* [step][lane]: the signs of the Walsh function 1 << step. */
#define STEP_SIGNS(step)                                                                                               \
    {                                                                                                                  \
        TIMES_32(WALSH_SIGN, 1 << (step), 0)                                                                           \
    }
TABLE(int16_t)
butterfly_signs[][32] = {STEP_SIGNS(0), STEP_SIGNS(1), STEP_SIGNS(2), STEP_SIGNS(3), STEP_SIGNS(4)};

/* [lane]: its number, and its bit in the half of a plan's column that it loads. */
#define NUMBER(factor, i) ((factor) * (i))
#define COLUMN_BIT(unused, lane) (int16_t)(1U << (lane) / 2)
TABLE(int16_t) lane_numbers[] = {TIMES_32(NUMBER, 1, 0)};
TABLE(int16_t) column_bits[] = {TIMES_32(COLUMN_BIT, 0, 0)};

/* Each number twice. A load spreads it over a vector more cheaply than a move from a register would. */
TABLE(int32_t) counting[] = {TIMES_128(NUMBER, 0x10001)};

INLINE vec vec_number(size_t number)
{
    return vec_load_pair(&counting[number]);
}

/* These too are loaded, or the compiler would move them in from a register each time. */
TABLE(int32_t) constants[] = {(int32_t)0x80008000, 0x7fff7fff, 0x01010101, 0x00010001};

INLINE vec vec_constant(unsigned i)
{
    return vec_load_pair((const int32_t *)hidden(constants) + i);
}

INLINE vec vec_floor(void)
{
    return vec_constant(0);
}

INLINE vec vec_ceiling(void)
{
    return vec_constant(1);
}
