/* The masks, laid out as each kernel reads them. The compiler works every entry out from geometry.h. */
#pragma once

#include "codec/decode/kernels/lanes.h"

#define TIMES_4(EACH, word, i) EACH(word, (i)), EACH(word, (i) + 1), EACH(word, (i) + 2), EACH(word, (i) + 3)
#define TIMES_8(EACH, word, i) TIMES_4(EACH, word, i), TIMES_4(EACH, word, (i) + 4)
#define TIMES_16(EACH, word, i) TIMES_8(EACH, word, i), TIMES_8(EACH, word, (i) + 8)
#define TIMES_32(EACH, word, i) TIMES_16(EACH, word, i), TIMES_16(EACH, word, (i) + 16)
#define TIMES_128(EACH, word)                                                                                          \
    TIMES_32(EACH, word, 0), TIMES_32(EACH, word, 32), TIMES_32(EACH, word, 64), TIMES_32(EACH, word, 96)
#define TABLE(type) static const _Alignas(64) type

#define SIGN(word, cell) ((word) >> (cell)&1 ? -1 : 1)

/* [mask][cell] */
#define SIGNS_32(word, unused) TIMES_32(SIGN, word, 0)
#define SIGNS_64(word, unused) TIMES_32(SIGN, word, 0), TIMES_32(SIGN, word, 32)
TABLE(int16_t) mask_signs[][VALUES / 2] = {{MASKS_32(SIGNS_32, 0)}, {MASKS_64(SIGNS_64, 0)}};

/*
 * [pair of cells][mask][lane of the mask], with padding, as 8 masks do not fill the widest vector. An entry is the two
 * bytes to pick from {a + b, a - b, -a - b, b - a}; or, without byte shuffles, the sign of a cell.
 */
#if BYTE_SHUFFLES
#define PICK(bits, lane) (0x0100 + 0x0202 * (2 * ((bits)&1) + (((bits) ^ (bits) >> 1 ^ (lane)) & 1)))
#define PAIR(word, pair) PICK((word) >> 2 * (pair), 0), PICK((word) >> 2 * (pair), 1)
#else
#define PAIR(word, pair) SIGN(word, 2 * (pair)), SIGN(word, 2 * (pair) + 1)
#endif
#define PAIRS_32(unused, pair) MASKS_32(PAIR, pair)
#define PAIRS_64(unused, pair) MASKS_64(PAIR, pair)
TABLE(int16_t)
first_stage_table[][VALUES / 2 + 16] = {{TIMES_16(PAIRS_32, 0, 0)}, {TIMES_32(PAIRS_64, 0, 0), PAIRS_64(0, 0)}};

/* [step][lane]: the signs of the Walsh function 1 << step. */
TABLE(int16_t)
butterfly_signs[][32] = {
    {SIGNS_32(0xaaaaaaaa, 0)}, {SIGNS_32(0xcccccccc, 0)}, {SIGNS_32(0xf0f0f0f0, 0)},
    {SIGNS_32(0xff00ff00, 0)}, {SIGNS_32(0xffff0000, 0)},
};

/* [lane]: its number, and the bit of the mask that it works on. */
#define NUMBER(factor, i) ((factor) * (i))
#define MASK_BIT(unused, lane) (int16_t)(1U << (lane) / 2)
TABLE(int16_t) lane_numbers[] = {TIMES_128(NUMBER, 1)};
TABLE(int16_t) pair_mask_bits[] = {TIMES_32(MASK_BIT, 0, 0)};

/* Each number twice. A load spreads it over a vector more cheaply than a move from a register would. */
TABLE(int32_t) counting[] = {TIMES_128(NUMBER, 0x10001)};

INLINE vec vec_number(size_t number)
{
    return vec_load_pair(&counting[number]);
}

/* [mask][quad]: where, in bytes, the quad's sum under the mask's signs lies. Its four cells lie a quarter apart. */
#define QUAD_SIGNS(bits, quarter)                                                                                      \
    (((bits)&1) | ((bits) >> ((quarter)-1) & 2) | ((bits) >> (2 * (quarter)-2) & 4) | ((bits) >> (3 * (quarter)-3) & 8))
#define QUAD_32(word, quad) ((16 * (quad) + QUAD_SIGNS((word) >> (quad), 8)) * sizeof(vec))
#define QUAD_64(word, quad) ((16 * (quad) + QUAD_SIGNS((word) >> (quad), 16)) * sizeof(vec))
#define QUADS_32(word, unused) TIMES_8(QUAD_32, word, 0)
#define QUADS_64(word, unused) TIMES_16(QUAD_64, word, 0)
TABLE(uint16_t) partial_quad_offsets[] = {MASKS_32(QUADS_32, 0)};

/*
 * A whole mask has the same best metric with any Walsh function added. These add the one that clears cells 1, 2, 4 and
 * at order 6 also 8, so that the quads which start there need only half their sums. No mask has cell 0.
 */
#define CLEARING(word, cell, walsh) (((word) >> (cell)&1) * (walsh))
#define CLEARED_32(word)                                                                                               \
    ((word) ^ CLEARING(word, 1, 0xaaaaaaaaaaaaaaaa) ^ CLEARING(word, 2, 0xcccccccccccccccc) ^                          \
     CLEARING(word, 4, 0xf0f0f0f0f0f0f0f0))
#define WHOLE_32(word, unused) QUADS_32(CLEARED_32(word), 0)
#define WHOLE_64(word, unused) QUADS_64(CLEARED_32(word) ^ CLEARING(word, 8, 0xff00ff00ff00ff00), 0)
TABLE(uint16_t) whole_quad_offsets[][VALUES / 8] = {{MASKS_32(WHOLE_32, 0)}, {MASKS_64(WHOLE_64, 0)}};
