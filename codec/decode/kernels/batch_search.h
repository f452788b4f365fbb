/*
 * The search for LANES words at once, one to a lane, so that no step moves data between lanes. As for one word, the
 * first pass finds only each mask's best metric, and the second looks inside the mask that won.
 */
#pragma once

#include "codec/decode/kernels/rankings.h"
#include "codec/decode/kernels/tables.h"

/* Four cells have only 16 patterns of signs, so their sums serve as the first two stages of every mask's transform. */
INLINE void sum_quads(const vec *cells, unsigned order, bool whole_masks_only, vec *sums)
{
    unsigned quads = (1U << order) / 4;
    UNROLLED
    for (unsigned quad = 0; quad < quads; quad++) {
        vec a = cells[quad];
        vec b = cells[quad + quads];
        vec c = cells[quad + 2 * quads];
        vec d = cells[quad + 3 * quads];
        vec low[4] = {a + b, b - a, a - b, -(a + b)};
        vec high[2] = {c + d, d - c};
        UNROLLED
        for (unsigned signs = 0; signs < 16; signs++) {
            if (signs % 2 == 0 || !whole_masks_only || quad & (quad - 1)) /* see whole_quad_offsets */
                sums[16 * quad + signs] =
                    signs < 8 ? low[signs % 4] + high[signs / 4] : low[signs % 4] - high[3 - signs / 4];
        }
    }
    end_step();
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

/* The quarters of the Walsh indices, in an order where each step changes a quad's signs by one Walsh function. */
static const struct {
    unsigned number, signs;
} quarters_in_turn[5] = {{0, 0}, {1, 0xa}, {3, 0x6}, {2, 0xc}, {2, 0xc}};

/* The transform of every second quad's sum. At order 5 the offsets fit the registers, and step from turn to turn. */
INLINE void transform_half(const vec *sums, const uint16_t *first_offsets, size_t *offsets, unsigned order,
                           unsigned turn, vec *half)
{
    size_t signs = quarters_in_turn[turn].signs * sizeof(vec);
    size_t next_signs = quarters_in_turn[turn + 1].signs * sizeof(vec);
    UNROLLED
    for (unsigned i = 0; i < (1U << order) / 8; i++) {
        size_t offset = order == ORDER_32 ? offsets[2 * i] : opaque_number(first_offsets[2 * i]) ^ signs;
        half[i] = *(const vec *)((const char *)sums + offset);
        if (order == ORDER_32)
            offsets[2 * i] = opaque_number(offset ^ signs ^ next_signs);
    }
    transform(half, (1U << order) / 8);
}

/* `partial` is NULL if the mask is whole. */
INLINE vec best_in_mask(const vec *sums, unsigned order, size_t mask, const struct subset *partial)
{
    unsigned quads = (1U << order) / 4;
    const uint16_t *first_offsets =
        (partial ? partial_quad_offsets : whole_quad_offsets[order - ORDER_32]) + mask * quads;
    size_t offsets[8];
    UNROLLED
    for (unsigned i = 0; i < 8; i++)
        offsets[i] = opaque_number(first_offsets[i]);

    vec best = vec_splat(FLOOR);
    UNROLLED
    for (unsigned turn = 0; turn < 4; turn++) {
        vec a[CELLS / 8];
        vec b[CELLS / 8];
        if (order == ORDER_64)
            first_offsets = opaque(first_offsets);
        transform_half(sums, first_offsets, offsets, order, turn, a);
        transform_half(sums, first_offsets + 1, offsets + 1, order, turn, b);
        UNROLLED
        for (unsigned i = 0; i < quads / 2; i++) {
            if (partial)
                best = best_in_pair(best, a[i], b[i], partial, 1U << (quarters_in_turn[turn].number * quads / 2 + i));
            else
                best = turn || i ? vec_max(best, vec_abs(a[i]) + vec_abs(b[i])) : vec_abs(a[i]) + vec_abs(b[i]);
        }
        end_step();
    }
    return best;
}

/* The first pass. The values are the numbers of masks. */
INLINE struct rankings rank_each_mask(const vec *sums, unsigned order, unsigned masks, const struct subset *partial)
{
    const int32_t *numbers = opaque(counting);
    struct rankings rankings = no_rankings();
    for (size_t mask = 0; masks; mask++, masks >>= 1) {
        if (__builtin_expect(masks & 1, 1)) {
            vec best = best_in_mask(sums, order, mask, partial);
            consider(&rankings, best, vec_load_pair(opaque(numbers + mask)));
        }
    }
    return rankings;
}

/*
 * Takes each lane's own mask off the cells, and runs the three stages of the transform that join cells far apart. Each
 * run of size / 8 sums then leads to as many neighbouring Walsh indices.
 */
INLINE void unmask_runs(const vec *cells, unsigned order, vec mask, vec *runs)
{
    vec signs[16];
    signs[0] = vec_splat(1);
    UNROLLED
    for (unsigned bases = 1; bases < mask_count(order); bases++) {
        vec flips = (vec)((unsigned_vec)mask << (15 - __builtin_ctz(bases))) >> 15;
        signs[bases] = signs[bases & (bases - 1)] ^ (flips + flips); /* 1 and -1 differ in all bits but one */
    }
    opaque(signs);
    end_step();

    unsigned run = (1U << order) / 8;
    UNROLLED
    for (unsigned place = 0; place < run; place++) {
        vec x[8];
        UNROLLED
        for (unsigned i = 0; i < 8; i++)
            x[i] = masks_at(order, i * run + place)
                       ? vec_times_sign(cells[i * run + place], signs[masks_at(order, i * run + place)])
                       : cells[i * run + place];
        store_transform(runs + place, run, x, 8);
    }
}

/*
 * A pair's best is |a| + |b|. Metrics all have one parity, which leaves room to take 1 off where the best is an
 * inversion; the greatest then is also the lowest value. The rest follows from the winning pair's b.
 */
INLINE struct rankings rank_whole_pairs(const vec *runs, unsigned order, uint32_t whole_pairs)
{
    unsigned run = (1U << order) / 8;
    const int32_t *numbers = opaque(counting);
    struct rankings pairs = no_rankings();
    vec best_b = vec_splat(0);
    vec any_metric = vec_splat(0);
    UNROLLED
    for (unsigned first = 0; first < 8 * run; first += run) {
        vec a[CELLS / 16] = {0};
        vec b[CELLS / 16] = {0};
        UNROLLED
        for (unsigned i = 0; i < run / 2; i++) {
            a[i] = runs[first + 2 * i];
            b[i] = runs[first + 2 * i + 1];
        }
        transform(a, run / 2);
        transform(b, run / 2);
        any_metric = a[0] + b[0];
        UNROLLED
        for (unsigned i = 0; i < run / 2; i++) {
            if (__builtin_expect(!(whole_pairs >> (first / 2 + i) & 1), 0))
                continue;
            vec key = vec_max(a[i], ~a[i]) + vec_abs(b[i]);
            best_b = vec_select(key > pairs.best, b[i], best_b);
            consider(&pairs, key, vec_load_pair(numbers + first + 2 * i));
        }
        end_step();
    }
    vec inverted = (pairs.best ^ any_metric) & 1;
    vec best = pairs.best + inverted;
    vec odd = ((best_b ^ -inverted) + inverted < 0) & 1;
    vec magnitude = vec_abs(best_b);
    return (struct rankings){
        .best = best,
        .second = vec_max(pairs.second + ((pairs.second ^ any_metric) & 1), vec_abs(best - magnitude - magnitude)),
        .value = pairs.value + odd + (inverted << order),
    };
}

/* Turns runs into the metric of each Walsh index. */
INLINE void finish_runs(vec *runs, unsigned order)
{
    unsigned run = (1U << order) / 8;
    for (vec *first = runs; first < runs + 8 * run; first += run)
        transform(first, run);
}

/* Goes through the indices whose bit is set, as they are or inverted. */
INLINE void consider_each(struct rankings *rankings, const vec *spectrum, uint64_t indices, bool inverted,
                          int first_value)
{
    FOR_EACH_BIT (index, indices)
        consider(rankings, inverted ? -spectrum[index] : spectrum[index], vec_number(first_value + index));
}

/* The whole pairs as above, and what the others allow one by one. */
INLINE struct rankings rank_partial_mask(vec *runs, unsigned order, const struct subset *subset)
{
    struct rankings whole = subset->whole_pairs ? rank_whole_pairs(runs, order, subset->whole_pairs) : no_rankings();
    uint64_t plain = order == ORDER_32 ? (uint32_t)subset->allowed[0] : subset->allowed[0];
    uint64_t inverted = order == ORDER_32 ? subset->allowed[0] >> 32 : subset->allowed[1];
    uint64_t done = (inverted >> 1 & 0x5555555555555555) * 3;

    finish_runs(runs, order);
    struct rankings rest = no_rankings();
    consider_each(&rest, runs, plain & ~done, false, 0);
    consider_each(&rest, runs, inverted & ~done, true, 1 << order);
    return merged(whole, rest);
}

/* Both passes. `sums` is read only if there are several masks. */
INLINE struct rankings rank_subset(const vec *cells, const vec *sums, unsigned order, const struct subset *subset,
                                   bool whole, unsigned mask_shift)
{
    struct subset copy = *subset; /* for the registers */
    struct rankings masks = {vec_splat(FLOOR), vec_splat(FLOOR), vec_number(__builtin_ctz(subset->masks))};
    if (has_several_masks(subset) && (whole || order == ORDER_32)) /* counts cut only the last mask of (48,10) */
        masks = rank_each_mask(sums, order, copy.masks, whole ? NULL : &copy);

    vec runs[CELLS];
    unmask_runs(cells, order, masks.value, runs);
    struct rankings found = whole ? rank_whole_pairs(runs, order, UINT32_MAX) : rank_partial_mask(runs, order, subset);
    return (struct rankings){found.best, vec_max(found.second, masks.second),
                             found.value + (masks.value << mask_shift)};
}

/* The common case has a function to itself, as the first pass needs every register. */
NOT_INLINE void rank_whole_subset_32(const vec *cells, const vec *sums, const struct subset *subset,
                                     struct rankings *found)
{
    *found = rank_subset(cells, sums, ORDER_32, subset, true, ORDER_32 + 1);
}

NOT_INLINE void rank_other_subset(const vec *cells, const vec *sums, const struct field *field,
                                  const struct subset *subset, struct rankings *found)
{
    if (field->order == ORDER_32)
        *found = rank_subset(cells, sums, ORDER_32, subset, false, ORDER_32 + !field->never_inverts);
    else
        *found = rank_subset(cells, sums, ORDER_64, subset, subset->whole, ORDER_64 + 1);
}

INLINE void rank_field_in_lanes(const vec *cells, const struct field *field, struct rankings *all)
{
    vec sums[CELLS / 4 * 16];
    opaque(sums);
    if (has_several_masks(&field->subsets[0])) { /* the second never has more */
        if (field->order == ORDER_64)
            sum_quads(cells, ORDER_64, true, sums);
        else if (field->subsets[0].whole && !has_several_masks(&field->subsets[1]))
            sum_quads(cells, ORDER_32, true, sums);
        else
            sum_quads(cells, ORDER_32, false, sums);
    }

    if (field->order == ORDER_32 && field->subsets[0].whole)
        rank_whole_subset_32(cells, sums, &field->subsets[0], all);
    else
        rank_other_subset(cells, sums, field, &field->subsets[0], all);
    if (field->subset_count == 2) {
        struct rankings rest;
        rank_other_subset(cells, sums, field, &field->subsets[1], &rest);
        *all = merged(*all, rest);
    }
}

INLINE struct rankings rank_rectangle(const vec *firsts, const vec *seconds, unsigned start, struct pair_rectangle part)
{
    struct rankings a = no_rankings();
    struct rankings b = no_rankings();
    for (unsigned word = start; word < part.first_end; word++)
        consider(&a, firsts[word], vec_number(word));
    for (unsigned word = 0; word < part.second_end; word++)
        consider(&b, seconds[word], vec_number(word));

    /* The lowest value lies in the innermost shell, which ends by counting the first word down. */
    vec first = a.value;
    for (unsigned word = start; word < part.first_end; word++)
        first = vec_max(first, (firsts[word] == a.best) & (vec_number(word) <= b.value) & vec_number(word));
    vec other_a = part.first_end - start > 1 ? a.second + b.best : a.second;
    vec other_b = part.second_end > 1 ? a.best + b.second : b.second;
    return (struct rankings){
        .best = a.best + b.best,
        .second = vec_max(other_a, other_b),
        .value = vec_select(first > b.value, first * first + b.value, b.value * (b.value + 2) - first),
    };
}

/* The 1999 code's pairs of words. */
NOT_INLINE struct rankings rank_all_pairs(const struct plan *plan, const vec *cells)
{
    vec spectra[CELLS];
    for (unsigned first = 0; first < CELLS; first += CELLS / 2) {
        unmask_runs(cells + first, ORDER_32, vec_splat(0), spectra + first);
        finish_runs(spectra + first, ORDER_32);
    }
    const struct pair_rectangle *parts = plan->rectangles;
    struct rankings all = rank_rectangle(spectra, spectra + CELLS / 2, 0, parts[0]);
    if (parts[1].first_end > parts[0].first_end)
        all = merged(all, rank_rectangle(spectra, spectra + CELLS / 2, parts[0].first_end, parts[1]));
    return all;
}
