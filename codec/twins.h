/*
 * Twins are two cells that every mask treats alike: it flips both or neither. The search of one word under several
 * masks adds them first, and so wants the cells in the order of these lists, which call EACH(argument, number, a, b).
 *
 * The low bits of a number say which basis masks flip its twins. Order 6 has four twins for each such pattern, filled
 * up with the cells that (48,10) does not send. Where they can, those twins lie in the same half of the cells.
 */
#pragma once

#include "codec/geometry.h"

#define FOUR_TWINS(EACH, argument, first, step, a0, b0, a1, b1, a2, b2, a3, b3)                                        \
    EACH(argument, (first), a0, b0), EACH(argument, (first) + (step), a1, b1),                                         \
        EACH(argument, (first) + 2 * (step), a2, b2), EACH(argument, (first) + 3 * (step), a3, b3)

/* clang-format off */
#define TWINS_32(EACH, argument)                                          \
    FOUR_TWINS(EACH, argument,  0, 1,   0,  1,   2, 16,   7, 24,  17, 29), \
    FOUR_TWINS(EACH, argument,  4, 1,   6, 28,  19, 26,   8, 12,   9, 30), \
    FOUR_TWINS(EACH, argument,  8, 1,   3,  5,  14, 27,  13, 21,  18, 25), \
    FOUR_TWINS(EACH, argument, 12, 1,  11, 22,   4, 10,  20, 23,  15, 31)
#define TWINS_64(EACH, argument)                                          \
    FOUR_TWINS(EACH, argument,  0, 8,   0,  4,   8, 13,  16, 20,  34, 38), \
    FOUR_TWINS(EACH, argument,  1, 8,   2, 12,  52, 53,  22, 63,  57, 61), \
    FOUR_TWINS(EACH, argument,  2, 8,   1,  6,  11, 26,  58, 59,  28, 27), \
    FOUR_TWINS(EACH, argument,  3, 8,   5,  7,  18, 23,  33, 46,  30, 48), \
    FOUR_TWINS(EACH, argument,  4, 8,  19, 24,  40, 42,  45, 62,  41, 44), \
    FOUR_TWINS(EACH, argument,  5, 8,   3, 10,  14, 29,  32, 37,  47, 50), \
    FOUR_TWINS(EACH, argument,  6, 8,  17, 21,  36, 39,  49, 60,  25, 31), \
    FOUR_TWINS(EACH, argument,  7, 8,   9, 15,  35, 43,  51, 55,  56, 54)
/* clang-format on */

/* Of each 32 places, the first 16 hold the cells a of 16 twins, and the rest their cells b. */
enum { TWINS_A_HALF = CELLS / 4 };
#define PLACE_OF_A(number) ((number) / TWINS_A_HALF * 2 * TWINS_A_HALF + (number) % TWINS_A_HALF)
#define PLACE_OF_B(number) (PLACE_OF_A(number) + TWINS_A_HALF)

#define CELLS_IN_PLACE(unused, number, a, b) [PLACE_OF_A(number)] = (a), [PLACE_OF_B(number)] = (b)
static const uint8_t cells_by_place[][CELLS] = {{TWINS_32(CELLS_IN_PLACE, 0)}, {TWINS_64(CELLS_IN_PLACE, 0)}};

static inline unsigned cell_at(unsigned order, unsigned place)
{
    return cells_by_place[order - ORDER_32][place];
}
