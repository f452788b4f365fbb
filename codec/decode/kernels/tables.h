/* Tables that the compiler works out, and the few that all kernels use. */
#pragma once

#include "codec/decode/kernels/lanes.h"

#define TIMES_4(EACH, word, i) EACH(word, (i)), EACH(word, (i) + 1), EACH(word, (i) + 2), EACH(word, (i) + 3)
#define TIMES_8(EACH, word, i) TIMES_4(EACH, word, i), TIMES_4(EACH, word, (i) + 4)
#define TIMES_16(EACH, word, i) TIMES_8(EACH, word, i), TIMES_8(EACH, word, (i) + 8)
#define TIMES_32(EACH, word, i) TIMES_16(EACH, word, i), TIMES_16(EACH, word, (i) + 16)
#define TIMES_64(EACH, word) TIMES_32(EACH, word, 0), TIMES_32(EACH, word, 32)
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

/* Each number twice. A load spreads it over a vector more cheaply than a move from a register would. */
#define NUMBER(factor, i) ((factor) * (i))
TABLE(int32_t) counting[] = {TIMES_64(NUMBER, 0x10001)};

INLINE vec vec_number(size_t number)
{
    return vec_load_pair(&counting[number]);
}

/* These too are loaded, or the compiler would build them anew each time. */
enum constant { FLOORS, CEILINGS, BYTES_OF_1, LANES_OF_1 };
TABLE(uint32_t) constants[] = {0x80008000, 0x7fff7fff, 0x01010101, 0x00010001};

INLINE vec vec_constant(enum constant which)
{
    return vec_load_pair((const uint32_t *)hidden(constants) + which);
}

INLINE vec vec_floor(void)
{
    return vec_constant(FLOORS);
}

INLINE vec vec_ceiling(void)
{
    return vec_constant(CEILINGS);
}
