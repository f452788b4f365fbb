/*
 * The first pass over all 16 masks of (32,10), where they can share the third stage of the transform too.
 *
 * Cut the cells into four octets by bits 0 and 3 of their numbers. Eight code words that differ by inversion and by
 * Walsh functions 1 and 8, a group, give the octets' sums each set of signs with an even number of minuses. For each
 * octet, one other group has the same sum. That joins eight groups into a family, whose sums stay in the registers.
 *
 * Every loop unrolls, and the compiler works out each sign and address.
 */
#pragma once

#include "codec/decode/kernels/batch/rankings.h"

enum { MASK_1 = 2 << ORDER_32 }; /* as a part of a value */

/* By octet: the member that shares a member's sum, by exclusive or. */
static const uint8_t sharers[4] = {4, 1, 2, 3};

/* A value in a group. Families step through the Walsh indices, and those from 8 on have the other eight masks. */
INLINE unsigned value_in_family(unsigned family, unsigned member)
{
    unsigned first = (family & 3) << 1 | (family & 4) << 2 | (family & 8 ? 2 * MASK_1 : 0);
    return first ^ (member & 1 ? 12 * MASK_1 + 6 : 0) ^ (member & 2 ? MASK_1 + 2 : 0) ^
           (member & 4 ? 4 * MASK_1 + 4 : 0);
}

/* An octet is two quads. */
INLINE unsigned cell_in_quad(unsigned quad, unsigned i)
{
    return (quad & 1) << 1 | (quad & 2) >> 1 | (quad & 4) << 1 | (i & 1) << 2 | (i & 2) << 3;
}

INLINE unsigned flips_cell(unsigned value, unsigned quad, unsigned i)
{
    unsigned cell = cell_in_quad(quad, i);
    return (mask_cells(ORDER_32, value / MASK_1) >> cell ^ FLIPS(value, cell)) & 1;
}

/* Each quad's sum under the eight patterns of signs that leave its first cell as it is. */
INLINE void sum_upright_quads(const vec *cells, vec sums[8][8])
{
    UNROLLED
    for (unsigned quad = 0; quad < 8; quad++) {
        vec a = cells[cell_in_quad(quad, 0)];
        vec b = cells[cell_in_quad(quad, 1)];
        vec c = cells[cell_in_quad(quad, 2)];
        vec d = cells[cell_in_quad(quad, 3)];
        vec low[2] = {a + b, a - b};
        vec high[2] = {c + d, c - d};
        UNROLLED
        for (unsigned signs = 0; signs < 8; signs++)
            sums[quad][signs] = signs & 2 ? low[signs & 1] - high[!(signs & 4)] : low[signs & 1] + high[signs / 4];
    }
    opaque(sums);
    end_step();
}

INLINE vec upright_quad(const vec *sums, unsigned value, unsigned quad)
{
    unsigned signs = flips_cell(value, quad, 1) | flips_cell(value, quad, 2) << 1 | flips_cell(value, quad, 3) << 2;
    return sums[8 * quad + (flips_cell(value, quad, 0) ? signs ^ 7 : signs)];
}

/* The same for an octet: its sum under the value's signs, but negated if they flip its first cell. */
INLINE vec upright_octet(const vec *sums, unsigned value, unsigned octet)
{
    vec low = upright_quad(sums, value, 2 * octet);
    vec high = upright_quad(sums, value, 2 * octet + 1);
    return flips_cell(value, 2 * octet, 0) == flips_cell(value, 2 * octet + 1, 0) ? low + high : low - high;
}

/* Raises each member's `best` to the best metric of its group. */
INLINE void search_family(const vec *sums, unsigned family, vec best[8])
{
    vec octets[8][4];
    UNROLLED
    for (unsigned member = 0; member < 8; member++) {
        unsigned value = value_in_family(family, member);
        unsigned odd = 0;
        vec *x = octets[member];
        UNROLLED
        for (unsigned octet = 0; octet < 4; octet++) {
            unsigned sharer = member ^ sharers[octet];
            x[octet] = sharer < member ? octets[sharer][octet] : upright_octet(sums, value, octet);
            odd ^= flips_cell(value, 2 * octet, 0);
        }
        vec halves[2] = {vec_abs(x[2] + x[3]), vec_abs(x[2] - x[3])};
        vec group = vec_max(vec_abs(x[0] + x[1]) + halves[odd], vec_abs(x[0] - x[1]) + halves[!odd]);
        best[member] = finished(family % 8 ? vec_max(best[member], group) : group);
    }
}

/* The values are the numbers of masks. */
INLINE struct rankings rank_all_masks(const vec *cells)
{
    vec sums[8][8];
    sum_upright_quads(cells, sums);
    vec by_mask[16];
    vec best[8];
    UNROLLED
    for (unsigned family = 0; family < 16; family++) {
        search_family((const vec *)sums, family, best);
        UNROLLED
        for (unsigned member = 0; member < 8; member++)
            by_mask[value_in_family(family, member) / MASK_1] = best[member];
    }
    return rank_masks_by_best(by_mask, 16);
}
