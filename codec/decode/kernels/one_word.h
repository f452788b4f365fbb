/* Decodes one word. */
#pragma once

#include "codec/decode/kernels/many_masks.h"

NOT_INLINE struct ranking rank_some_masks(const vec *cells, const struct field *field)
{
    struct ranking ranking = field->order == ORDER_32 ? rank_masks(cells, ORDER_32, field, false) : rank_masks(cells, ORDER_64, field, false);
    ranking.value = field_value(field, ranking.value);
    return ranking;
}

INLINE struct ranking rank_field(const vec *cells, const struct field *field)
{
    return field->masks == 1 ? rank_mask(cells, field, 0) : rank_some_masks(cells, field);
}

INLINE void search_cells(const struct plan *plan, const vec *cells, struct tfci_result *result)
{
    const struct field *fields = plan->fields;
    if (fields->subsets[0].masks == UINT16_MAX && fields->subsets[0].whole) /* the full (32,10) search, without detours */
        *result = result_of_one(plan, rank_masks(cells, ORDER_32, fields, true));
    else if (plan->joining == JOIN_PAIRED)
        *result = result_of_one(plan, rank_pairs(plan, cells));
    else if (plan->field_count == 1)
        *result = result_of_one(plan, rank_field(cells, fields));
    else
        *result = result_of_two(rank_field(cells, fields), rank_field(cells + CELL_VECTORS / 2, fields + 1));
}

static void search(const struct plan *plan, const int16_t cells[CELLS], struct tfci_result *result)
{
    vec aligned[CELL_VECTORS];
    memcpy(aligned, cells, sizeof aligned);
    search_cells(plan, aligned, result);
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
    for (size_t position = 0; position < plan->length; position++)
        ((int16_t *)cells)[plan->cells[position]] += soft[position];
}

static void decode_one(const struct plan *plan, const int8_t *soft, struct tfci_result *result)
{
    vec cells[CELL_VECTORS + 1];
    gather_row(plan, soft, cells);
    search_cells(plan, cells, result);
}
