/* Decodes one word. */
#pragma once

#include "codec/decode/kernels/many_masks.h"

INLINE struct ranking rank_field(const vec *cells, const struct field *field)
{
    /* A mask that is alone in its subset is quicker searched on its own. */
    const struct subset *first = &field->subsets[0];
    const struct subset *second = &field->subsets[1];
    struct ranking ranking;
    if (!has_several_masks(first))
        ranking = rank_mask(cells, field, 0);
    else if (field->order == ORDER_64)
        ranking = rank_masks(cells, ORDER_64, field, WHOLE_MASKS);
    else if (has_several_masks(second))
        ranking = rank_masks(cells, ORDER_32, field, BOTH_SUBSETS);
    else if (first->whole)
        ranking = rank_masks(cells, ORDER_32, field, WHOLE_MASKS);
    else
        ranking = rank_masks(cells, ORDER_32, field, FIRST_SUBSET);

    if (second->masks && !has_several_masks(second))
        ranking = merge_rankings(ranking, rank_mask(cells, field, __builtin_ctz(second->masks)));
    ranking.value = field_value(field, ranking.value);
    return ranking;
}

NOT_INLINE void search_any(const struct plan *plan, const vec *cells, struct tfci_result *result)
{
    if (plan->joining == JOIN_PAIRED) {
        *result = result_of_one(plan, rank_pairs(plan, cells));
        return;
    }
    /* Of two fields, the short one has a single mask. */
    bool second_is_long = plan->fields[1].masks > 1;
    struct ranking short_one = empty_ranking;
    if (plan->field_count == 2)
        short_one =
            rank_mask_of_order(cells + !second_is_long * CELL_VECTORS / 2, ORDER_32, &plan->fields[!second_is_long], 0);
    struct ranking long_one = rank_field(cells + second_is_long * CELL_VECTORS / 2, &plan->fields[second_is_long]);
    if (plan->field_count == 1)
        *result = result_of_one(plan, long_one);
    else
        *result = second_is_long ? result_of_two(short_one, long_one) : result_of_two(long_one, short_one);
}

INLINE void search_cells(const struct plan *plan, const vec *cells, struct tfci_result *result)
{
    const struct subset *subset = plan->fields->subsets;
    if (subset->masks == UINT16_MAX && subset->whole) /* all of (32,10) needs no tests along the way */
        *result = result_of_one(plan, rank_masks(cells, ORDER_32, plan->fields, ALL_MASKS));
    else
        search_any(plan, cells, result);
}

static void search(const struct plan *plan, const int16_t cells[CELLS], struct tfci_result *result)
{
    vec aligned[CELL_VECTORS];
    memcpy(aligned, cells, sizeof aligned);
    search_any(plan, aligned, result);
}

/* `cells` has room for NO_CELL too. */
INLINE void gather_row(const struct plan *plan, const int8_t *soft, vec *cells)
{
#if BYTE_SHUFFLES
    if (plan->tap_ends[0]) {
        gather_by_taps(plan, soft, cells);
        return;
    }
#endif
    UNROLLED
    for (unsigned i = 0; i <= CELL_VECTORS; i++) {
        cells[i] = vec_splat(0);
        end_step(); /* or it becomes a string instruction, which is slow to start */
    }
    int16_t *sums = (int16_t *)cells;
    if (plan->format.repetition == TFCI_REPEAT_SYMBOL) {
        for (size_t i = 0; i < plan->length; i += 4)
            sums[plan->cells[i]] = (int16_t)(soft[i] + soft[i + 1] + soft[i + 2] + soft[i + 3]);
    } else {
        for (size_t i = 0; i < plan->length; i++)
            sums[plan->cells[i]] += soft[i];
    }
}

static void decode_one(const struct plan *plan, const int8_t *soft, struct tfci_result *result)
{
    vec cells[CELL_VECTORS + 1];
    gather_row(plan, soft, cells);
    search_cells(plan, cells, result);
}
