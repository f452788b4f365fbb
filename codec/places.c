/* Plans the search of one word: the place of each cell in its vectors, and the byte shuffles that fill the places. */
#include <string.h>

#include "codec/plan.h"
#include "codec/twins.h"

static enum shape shape_of(const struct plan *plan)
{
    const struct field *lead = &plan->fields[plan->lead];
    if (plan->joining == JOIN_PAIRED)
        return SHAPE_PAIRED;
    if (plan->field_count == 2)
        return lead->masks > 1 ? SHAPE_MASKS_AND_ONE : SHAPE_ONE_AND_ONE;
    if (lead->order == ORDER_64)
        return lead->masks > 1 ? SHAPE_MASKS_64 : SHAPE_ONE_64;
    if (lead->subsets[0].masks == UINT16_MAX && lead->subsets[0].whole)
        return SHAPE_ALL_32;
    return lead->masks > 1 ? SHAPE_MASKS_32 : SHAPE_ONE_32;
}

static void plan_columns(uint32_t *columns, const struct field *field)
{
    unsigned size = 1U << field->order;
    for (const struct subset *subset = field->subsets; subset < field->subsets + field->subset_count; subset++) {
        uint32_t masks = even_bits(subset->masks) | even_bits(subset->masks >> 1) << 16;
        for (unsigned walsh = 0; walsh < size; walsh++)
            columns[walsh] |= masks * (subset_allows(subset, walsh) | subset_allows(subset, size + walsh) << 8);
    }
}

void tfci_plan_places(struct plan *plan)
{
    plan->lead = plan->fields[1].masks > 1;
    plan->shape = shape_of(plan);
    unsigned start = plan->lead * CELLS / 2;
    for (unsigned cell = 0; cell < CELLS; cell++)
        plan->places[cell] = cell ^ start;
    plan->places[NO_CELL] = NO_CELL;

    const struct field *lead = &plan->fields[plan->lead];
    if (lead->masks > 1) {
        for (unsigned place = 0; place < 1U << lead->order; place++)
            plan->places[start + cell_at(lead->order, place)] = place;
        if (plan->shape != SHAPE_ALL_32)
            plan_columns(plan->columns, lead);
    }
}

/* Adds taps for the values from `start`: one, and more where a cell comes again. A value is `repeats` positions. */
static struct tap *add_chunk(const struct plan *plan, struct tap *first, size_t start, size_t repeats)
{
    /* The last chunk overlaps the one before it, so that no load passes the row's end. */
    size_t length = plan->length / repeats;
    size_t offset = start + CHUNK <= length ? start : length - CHUNK;
    struct tap *end = first;
    for (size_t value = start; value < offset + CHUNK; value++) {
        unsigned place = plan->places[plan->cells[value * repeats]];
        if (place == NO_CELL)
            continue;
        unsigned byte = place % 32 * 2 + (place < 32);
        struct tap *tap = first;
        while (tap < end && tap->sources[byte] >= 0)
            tap++;
        if (tap == plan->taps + TAP_LIMIT)
            return NULL;
        if (tap == end) {
            memset(tap->sources, -1, sizeof tap->sources);
            tap->offset = offset;
            end++;
        }
        tap->sources[byte] = (int8_t)(value - offset);
    }
    return end;
}

void tfci_plan_taps(struct plan *plan)
{
    if (plan->length < CHUNK)
        return;
    size_t repeats = repeats_symbols(plan) ? SYMBOL_REPEATS : 1;
    struct tap *end = plan->taps;
    for (size_t start = 0; end && start < plan->length / repeats; start += CHUNK)
        end = add_chunk(plan, end, start, repeats);
    plan->tap_count = end ? end - plan->taps : 0;
    plan->taps_read_row = end && repeats == 1;
}
