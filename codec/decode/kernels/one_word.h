/* Decodes one word. */
#pragma once

#include "codec/decode/kernels/many_masks.h"

/* Rankings leave by pointer: returned in registers, their halves take a slow detour through memory. */
NOT_INLINE void rank_several_masks(const vec *cells, const struct field *field, struct ranking *ranking)
{
    *ranking = field->order == ORDER_32 ? rank_masks(cells, ORDER_32, field, false) : rank_masks(cells, ORDER_64, field, false);
    ranking->value = field_value(field, ranking->value);
}

INLINE struct ranking rank_field(const vec *cells, const struct field *field)
{
    if (field->masks == 1)
        return rank_mask(cells, field, 0);
    struct ranking ranking;
    rank_several_masks(cells, field, &ranking);
    return ranking;
}

NOT_INLINE void search_any(const struct plan *plan, const vec *cells, struct tfci_result *result)
{
    const struct field *fields = plan->fields;
    if (plan->joining == JOIN_PAIRED)
        *result = result_of_one(plan, rank_pairs(plan, cells));
    else if (plan->field_count == 1)
        *result = result_of_one(plan, rank_field(cells, fields));
    else
        *result = result_of_two(rank_field(cells, fields), rank_field(cells + CELL_VECTORS / 2, fields + 1));
}

INLINE void search_cells(const struct plan *plan, const vec *cells, struct tfci_result *result)
{
    const struct subset *subset = plan->fields->subsets;
    if (subset->masks == UINT16_MAX && subset->whole) /* all of (32,10) needs no tests along the way */
        *result = result_of_one(plan, rank_masks(cells, ORDER_32, plan->fields, true));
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
