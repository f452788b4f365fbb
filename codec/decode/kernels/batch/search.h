/*
 * The search for LANES words at once, one to a lane, so that no step moves data between lanes. The
 * first pass finds only each mask's best metric, and the second looks inside the mask that won.
 */
#pragma once

#include "codec/decode/kernels/batch/all_masks.h"
#include "codec/decode/kernels/batch/each_mask.h"
#include "codec/decode/kernels/batch/in_mask.h"

INLINE struct rankings joined(struct rankings masks, struct rankings in_mask, unsigned mask_shift)
{
    return (struct rankings){in_mask.best, vec_max(in_mask.second, masks.second),
                             in_mask.value + (masks.value << mask_shift)};
}

/* The commonest case has a function to itself, as its first pass needs every register. */
NOT_INLINE void rank_all_values(const vec *cells, struct rankings *found)
{
    struct rankings masks = rank_all_masks(cells);
    vec runs[CELLS / 2];
    unmask_runs(cells, ORDER_32, masks.value, runs);
    *found = joined(masks, rank_whole_mask(runs, ORDER_32), ORDER_32 + 1);
}

NOT_INLINE void first_pass(const vec *cells, const struct field *field, struct rankings *masks)
{
    *masks = field->order == ORDER_32 ? rank_each_mask(cells, ORDER_32, field) : rank_each_mask(cells, ORDER_64, field);
}

INLINE struct rankings second_pass(const vec *cells, unsigned order, const struct field *field, struct rankings masks)
{
    vec runs[CELLS];
    unmask_runs(cells, order, masks.value, runs);
    struct rankings in_mask =
        has_only_whole_masks(field) ? rank_whole_mask(runs, order) : rank_partial_mask(runs, order, field, masks.value);
    return joined(masks, in_mask, order + !field->never_inverts);
}

NOT_INLINE void rank_field_in_lanes(const vec *cells, const struct field *field, struct rankings *found)
{
    if (field->masks > 1)
        first_pass(cells, field, found);
    else
        *found = no_rankings();
    *found = field->order == ORDER_32 ? second_pass(cells, ORDER_32, field, *found)
                                      : second_pass(cells, ORDER_64, field, *found);
}
