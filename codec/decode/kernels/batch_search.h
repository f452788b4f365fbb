/*
 * The search for LANES words at once, one to a lane, so that no step moves data between lanes. As for one word, the first
 * pass finds only each mask's best metric, and the second looks inside the mask that won.
 */
#pragma once

#include "codec/decode/kernels/rankings.h"
#include "codec/decode/kernels/tables.h"

INLINE vec vec_number(size_t number)
{
    return vec_load_pair(&counting[number]);
}

/* Four cells have only 16 patterns of signs, so their sums serve as the first two stages of every mask's transform. */
INLINE void sum_quads(const vec *cells, unsigned quads, vec *sums)
{
    for (const vec *quad = cells; quad < cells + quads; quad++, sums += 16) {
        vec a = quad[0];
        vec b = quad[quads];
        vec low[4] = {a + b, b - a, a - b, -a - b};
        vec high[2] = {quad[2 * quads] + quad[3 * quads], quad[3 * quads] - quad[2 * quads]};
        UNROLLED
        for (unsigned signs = 0; signs < 8; signs++) {
            sums[signs] = low[signs % 4] + high[signs / 4];
            sums[signs ^ 12] = low[signs % 4] - high[signs / 4];
        }
    }
}

/* The best that one pair of struct subset allows, if that beats `best`. */
INLINE vec best_in_pair(vec best, vec a, vec b, const struct subset *subset, uint32_t bit)
{
    if (__builtin_expect(subset->whole_pairs & bit, 1))
        return vec_max(best, vec_abs(a) + vec_abs(b));
    if (subset->plain_pairs & bit)
        best = vec_max(best, a + vec_abs(b));
    if (subset->plain_sums & bit)
        best = vec_max(best, a + b);
    return subset->inverted_sums & bit ? vec_max(best, -(a + b)) : best;
}

/* `partial` is NULL if the mask is whole. */
INLINE vec best_in_mask(const vec *sums, const uint16_t *offsets, unsigned quads, const struct subset *partial)
{
    vec best = vec_splat(FLOOR);
    UNROLLED
    for (unsigned quarter = 0; quarter < 4; quarter++, offsets += quads) {
        vec a[CELLS / 8];
        vec b[CELLS / 8];
        UNROLLED
        for (unsigned i = 0; i < quads / 2; i++)
            a[i] = *(const vec *)((const char *)sums + offsets[2 * i]);
        transform(a, quads / 2);
        UNROLLED
        for (unsigned i = 0; i < quads / 2; i++)
            b[i] = *(const vec *)((const char *)sums + offsets[2 * i + 1]);
        transform(b, quads / 2);
        UNROLLED
        for (unsigned i = 0; i < quads / 2; i++)
            best = partial ? best_in_pair(best, a[i], b[i], partial, 1U << (quarter * quads / 2 + i)) : vec_max(best, vec_abs(a[i]) + vec_abs(b[i]));
        end_step();
    }
    return best;
}

/* The first pass. The values are the numbers of masks. */
INLINE struct rankings rank_subset_masks(const vec *sums, unsigned order, struct subset subset)
{
    unsigned size = 1U << order;
    const uint16_t *offsets = quad_offsets[order - ORDER_32];
    struct rankings rankings = no_rankings();
    if (subset.whole) {
        FOR_EACH_BIT (mask, subset.masks)
            consider(&rankings, best_in_mask(sums, offsets + mask * size, size / 4, NULL), vec_number(mask));
    } else {
        FOR_EACH_BIT (mask, subset.masks)
            consider(&rankings, best_in_mask(sums, offsets + mask * size, size / 4, &subset), vec_number(mask));
    }
    return rankings;
}

/* Which basis masks flip a cell, one bit each. */
INLINE unsigned masks_at(unsigned order, unsigned cell)
{
    unsigned bases = 0;
    UNROLLED
    for (unsigned base = 0; base < 9 - order; base++)
        bases |= (mask_cells(order, 1U << base) >> cell & 1) << base;
    return bases;
}

/* Takes each lane's own mask off the cells, and transforms the even cells and the odd ones. */
INLINE void unmask_halves(const vec *cells, unsigned order, vec mask, vec *halves)
{
    vec signs[16];
    signs[0] = vec_splat(1);
    UNROLLED
    for (unsigned bases = 1; bases < mask_count(order); bases++) {
        unsigned lowest = __builtin_ctz(bases);
        vec flips = (vec)((unsigned_vec)mask << (15 - lowest)) >> 15;
        signs[bases] = signs[bases & (bases - 1)] ^ (flips + flips); /* 1 and -1 differ in all bits but one */
    }
    opaque(signs);
    end_step();
    unsigned half = 1U << (order - 1);
    UNROLLED
    for (unsigned odd = 0; odd < 2; odd++) {
        UNROLLED
        for (unsigned start = 0; start < half; start += 8) {
            vec eight[8];
            UNROLLED
            for (unsigned i = start; i < start + 8; i++)
                eight[i % 8] = vec_times_sign(cells[2 * i + odd], signs[masks_at(order, 2 * i + odd)]);
            store_transform(halves + odd * half + start, eight, 8);
        }
        join_eights(halves + odd * half, half);
    }
}

/* Each a and b stand for four candidates. The best two are |a| + |b| and ||a| - |b||, and the signs say which is which. */
INLINE struct rankings rank_whole_mask(const vec *halves, unsigned half)
{
    struct rankings rankings = no_rankings();
    vec highs[CELLS / 2];
    opaque(highs);
    UNROLLED
    for (unsigned i = 0; i < half; i++) {
        vec a = vec_abs(halves[i]);
        vec b = vec_abs(halves[half + i]);
        highs[i] = a + b;
        rankings.second = vec_max(rankings.second, vec_max(vec_abs(a - b), vec_min(rankings.best, highs[i])));
        rankings.best = vec_max(rankings.best, highs[i]);
        end_step();
    }
    const int32_t *numbers = opaque(counting);
    /* Counted down from the last index, so that a loser's 0 does no harm. */
    vec from_last = vec_splat(0);
    UNROLLED
    for (unsigned i = 0; i < half; i++) {
        vec inverted = halves[i] >> 15;
        vec odd = ((halves[half + i] + inverted) ^ inverted) >> 15;
        vec index = inverted * (int16_t)(2 * half) + odd + vec_load_pair(numbers + 4 * half - 1 - 2 * i);
        from_last = vec_max(from_last, (highs[i] == rankings.best) & index);
        end_step();
    }
    rankings.value = (int16_t)(4 * half - 1) - from_last;
    return rankings;
}

/* Goes through the indices whose bit is set, as they are or inverted. */
INLINE void consider_each(struct rankings *rankings, const vec *spectrum, uint64_t indices, bool inverted, int first_value)
{
    FOR_EACH_BIT (index, indices)
        consider(rankings, inverted ? -spectrum[index] : spectrum[index], vec_number(first_value + index));
}

/* The second pass. The values are those within the mask. */
INLINE struct rankings rank_within(const vec *cells, unsigned order, const struct subset *subset, vec mask)
{
    unsigned size = 1U << order;
    vec halves[CELLS];
    unmask_halves(cells, order, mask, halves);
    if (subset->whole)
        return rank_whole_mask(halves, size / 2);

    vec spectrum[CELLS];
    for (unsigned i = 0; i < size / 2; i++) {
        spectrum[2 * i] = halves[i] + halves[size / 2 + i];
        spectrum[2 * i + 1] = halves[i] - halves[size / 2 + i];
    }
    struct rankings rankings = no_rankings();
    consider_each(&rankings, spectrum, order == ORDER_32 ? (uint32_t)subset->allowed[0] : subset->allowed[0], false, 0);
    consider_each(&rankings, spectrum, order == ORDER_32 ? subset->allowed[0] >> 32 : subset->allowed[1], true, (int)size);
    return rankings;
}

INLINE struct rankings rank_subsets(const vec *cells, unsigned order, const struct field *field)
{
    vec sums[CELLS / 4 * 16];
    bool summed = false;
    struct rankings all = no_rankings();
    for (const struct subset *subset = field->subsets; subset < field->subsets + field->subset_count; subset++) {
        struct rankings masks = {vec_splat(FLOOR), vec_splat(FLOOR), vec_splat(__builtin_ctz(subset->masks))};
        if (subset->masks & (subset->masks - 1)) {
            if (!summed)
                sum_quads(cells, (1U << order) / 4, sums);
            summed = true;
            masks = rank_subset_masks(sums, order, *subset);
        }
        struct rankings found = rank_within(cells, order, subset, masks.value);
        found.second = vec_max(found.second, masks.second);
        found.value += masks.value << (order + !field->never_inverts);
        all = merged(all, found);
    }
    return all;
}

static struct rankings rank_fields(const vec *cells, const struct field *field)
{
    return field->order == ORDER_32 ? rank_subsets(cells, ORDER_32, field) : rank_subsets(cells, ORDER_64, field);
}

static struct rankings rank_rectangle(const vec *firsts, const vec *seconds, struct pair_rectangle part)
{
    struct rankings a = no_rankings();
    struct rankings b = no_rankings();
    consider_each(&a, firsts, part.firsts, false, 0);
    consider_each(&b, seconds, part.seconds, false, 0);

    /* The lowest value lies in the innermost shell, which ends by counting the first word down. */
    vec first = a.value;
    FOR_EACH_BIT (word, part.firsts)
        first = vec_max(first, (firsts[word] == a.best) & (vec_number(word) <= b.value) & vec_number(word));
    vec other_a = part.firsts & (part.firsts - 1) ? a.second + b.best : a.second;
    vec other_b = part.seconds & (part.seconds - 1) ? a.best + b.second : b.second;
    return (struct rankings){
        .best = a.best + b.best,
        .second = vec_max(other_a, other_b),
        .value = vec_select(first > b.value, first * first + b.value, b.value * (b.value + 2) - first),
    };
}

/* The 1999 code's pairs of words. */
static struct rankings rank_all_pairs(const struct plan *plan, const vec *cells)
{
    vec spectra[CELLS];
    for (unsigned first = 0; first < CELLS; first += CELLS / 2) {
        for (unsigned start = first; start < first + CELLS / 2; start += 8) {
            vec eight[8];
            UNROLLED
            for (unsigned i = 0; i < 8; i++)
                eight[i] = cells[start + i];
            store_transform(spectra + start, eight, 8);
        }
        join_eights(spectra + first, CELLS / 2);
    }
    struct rankings all = no_rankings();
    for (const struct pair_rectangle *part = plan->rectangles; part->firsts; part++)
        all = merged(all, rank_rectangle(spectra, spectra + CELLS / 2, *part));
    return all;
}
