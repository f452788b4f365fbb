/* Decodes one word. Each shape has a function to itself, which keeps the word in registers from row to result. */
#pragma once

#include "codec/decode/kernels/word/gather.h"
#include "codec/decode/kernels/word/many_masks.h"
#include "codec/decode/kernels/word/paired.h"

INLINE struct tfci_result result_of_shape(enum shape shape, const struct search_layout *layout, const vec *places)
{
    const struct field *first = &layout->fields[0];
    const struct field *second = &layout->fields[1];
    const vec *second_places = places + HALF_VECTORS;
    switch (shape) {
    case SHAPE_ALL_32:
        return result_of_one(layout, rank_masks(places, ORDER_32, NULL, NULL));
    case SHAPE_MASKS_32:
        return result_of_one(layout, rank_masks(places, ORDER_32, first, layout->columns));
    case SHAPE_ONE_32:
        return result_of_one(layout, rank_one_mask(places, ORDER_32, first));
    case SHAPE_MASKS_64:
        return result_of_one(layout, rank_masks(places, ORDER_64, first, layout->columns));
    case SHAPE_ONE_64:
        return result_of_one(layout, rank_one_mask(places, ORDER_64, first));
    case SHAPE_ONE_AND_ONE:
        return result_of_two(rank_one_mask(places, ORDER_32, first), rank_one_mask(second_places, ORDER_32, second));
    case SHAPE_MASKS_AND_FEW:
        return result_of_two(rank_masks(places, ORDER_32, first, layout->columns), rank_few(second_places, second));
    case SHAPE_FEW_AND_MASKS:
        return result_of_two(rank_few(places, first), rank_masks(second_places, ORDER_32, second, layout->columns));
    default:
        return result_of_one(layout, rank_pairs(layout, places));
    }
}

#define DEFINE_SEARCH(shape)                                                                                           \
    static enum tfci_status search_##shape(const struct search_layout *layout, const int8_t *soft,                     \
                                           const int16_t *sums, struct tfci_result *result)                            \
    {                                                                                                                  \
        vec places[CELL_VECTORS];                                                                                      \
        gather(layout, shape, soft, sums, places);                                                                     \
        *result = result_of_shape(shape, layout, places);                                                              \
        return TFCI_OK;                                                                                                \
    }
#define NAME_SEARCH(shape) search_##shape,
EACH_SHAPE(DEFINE_SEARCH)
static word_search *const searches[] = {EACH_SHAPE(NAME_SEARCH)};

static enum tfci_status sum_and_search(const struct search_layout *layout, const int8_t *soft,
                                       struct tfci_result *result)
{
    vec places[CELL_VECTORS + 1];
    sum_row(layout, soft, places);
    return searches[layout->shape](layout, NULL, (const int16_t *)places, result);
}
