/* Decodes one word. Each shape has a function to itself, which keeps the word in registers from its row to its result.
 */
#pragma once

#include "codec/decode/kernels/many_masks.h"

#if BYTE_SHUFFLES
INLINE void gather_by_taps(const struct plan *plan, const int8_t *soft, bool both_halves, vec places[CELL_VECTORS])
{
    UNROLLED
    for (unsigned i = 0; i < CELL_VECTORS; i++)
        places[i] = vec_splat(0);
    const struct tap *tap = plan->taps;
    for (unsigned left = plan->tap_count; left; left--, tap++) {
        UNROLLED
        for (unsigned i = 0; i < HALF_VECTORS; i++) {
            vec bytes = vec_tap(soft + tap->offset, tap->sources + i * sizeof(vec));
            places[i] += bytes >> 8;
            if (both_halves)
                places[HALF_VECTORS + i] += vec_low_bytes(bytes);
        }
    }
}
#endif

INLINE void search_shape(enum shape shape, const struct plan *plan, const int8_t *soft, const int16_t *sums,
                         struct tfci_result *result)
{
    vec places[CELL_VECTORS];
#if BYTE_SHUFFLES
    if (__builtin_expect(!sums, 1))
        gather_by_taps(plan, soft, shape != SHAPE_ALL_32 && shape != SHAPE_MASKS_32 && shape != SHAPE_ONE_32, places);
    else
#endif
    {
        (void)soft;
        UNROLLED
        for (unsigned i = 0; i < CELL_VECTORS; i++)
            places[i] = vec_load(sums + i * LANES);
    }

    unsigned order = shape == SHAPE_MASKS_64 || shape == SHAPE_ONE_64 ? ORDER_64 : ORDER_32;
    struct ranking lead;
    if (shape == SHAPE_PAIRED)
        lead = rank_pairs(plan, places);
    else if (shape == SHAPE_ONE_32 || shape == SHAPE_ONE_64 || shape == SHAPE_ONE_AND_ONE)
        lead = rank_one_mask(places, order, plan->fields);
    else
        lead = rank_masks(places, order, plan, shape == SHAPE_ALL_32);

    if (shape == SHAPE_MASKS_AND_ONE || shape == SHAPE_ONE_AND_ONE) {
        struct ranking other = rank_one_mask(places + HALF_VECTORS, ORDER_32, &plan->fields[!plan->lead]);
        *result = plan->lead ? result_of_two(other, lead) : result_of_two(lead, other);
    } else {
        *result = result_of_one(plan, lead);
    }
}

#define SEARCH(name, shape)                                                                                            \
    static void name(const struct plan *plan, const int8_t *soft, const int16_t *sums, struct tfci_result *result)     \
    {                                                                                                                  \
        search_shape(shape, plan, soft, sums, result);                                                                 \
    }
SEARCH(search_all_32, SHAPE_ALL_32)
SEARCH(search_masks_32, SHAPE_MASKS_32)
SEARCH(search_masks_64, SHAPE_MASKS_64)
SEARCH(search_one_32, SHAPE_ONE_32)
SEARCH(search_one_64, SHAPE_ONE_64)
SEARCH(search_masks_and_one, SHAPE_MASKS_AND_ONE)
SEARCH(search_one_and_one, SHAPE_ONE_AND_ONE)
SEARCH(search_paired, SHAPE_PAIRED)

static word_search *const searches[SHAPES] = {
    [SHAPE_ALL_32] = search_all_32,           [SHAPE_MASKS_32] = search_masks_32,
    [SHAPE_MASKS_64] = search_masks_64,       [SHAPE_ONE_32] = search_one_32,
    [SHAPE_ONE_64] = search_one_64,           [SHAPE_MASKS_AND_ONE] = search_masks_and_one,
    [SHAPE_ONE_AND_ONE] = search_one_and_one, [SHAPE_PAIRED] = search_paired,
};

/* `places` has room for NO_CELL too. */
INLINE void sum_row(const struct plan *plan, const int8_t *soft, vec *places)
{
#if BYTE_SHUFFLES
    if (plan->tap_count) {
        _Alignas(32) int8_t quarters[32];
        _Alignas(32) int8_t rests[32];
        vec remainders[CELL_VECTORS];
        sum_symbols(soft, quarters, rests);
        gather_by_taps(plan, quarters, true, places);
        gather_by_taps(plan, rests, true, remainders);
        UNROLLED
        for (unsigned i = 0; i < CELL_VECTORS; i++)
            places[i] = places[i] * SYMBOL_REPEATS + remainders[i];
        return;
    }
#endif
    UNROLLED
    for (unsigned i = 0; i <= CELL_VECTORS; i++) {
        places[i] = vec_splat(0);
        end_step(); /* or it becomes a string instruction, which is slow to start */
    }
    int16_t *sums = (int16_t *)places;
    if (repeats_symbols(plan)) {
        for (size_t i = 0; i < plan->length; i += SYMBOL_REPEATS)
            sums[plan->places[plan->cells[i]]] = (int16_t)(soft[i] + soft[i + 1] + soft[i + 2] + soft[i + 3]);
    } else {
        for (size_t i = 0; i < plan->length; i++)
            sums[plan->places[plan->cells[i]]] += soft[i];
    }
}

NOT_INLINE void decode_by_sums(const struct plan *plan, const int8_t *soft, struct tfci_result *result)
{
    vec places[CELL_VECTORS + 1];
    sum_row(plan, soft, places);
    searches[plan->shape](plan, NULL, (const int16_t *)places, result);
}

static void decode_one(const struct plan *plan, const int8_t *soft, struct tfci_result *result)
{
    if (BYTE_SHUFFLES && plan->taps_read_row)
        searches[plan->shape](plan, soft, NULL, result);
    else
        decode_by_sums(plan, soft, result);
}
