/* Plans the search of one word: the place of each cell in its vectors, and how a row fills the places. */
#include <string.h>

#include "codec/plan.h"
#include "codec/twins.h"

static enum shape shape_of(const struct plan *plan)
{
    const struct field *first = &plan->fields[0];
    if (plan->joining == JOIN_PAIRED)
        return SHAPE_PAIRED;
    if (plan->fields[1].masks > 1)
        return SHAPE_FEW_AND_MASKS;
    if (plan->field_count == 2)
        return first->masks > 1 ? SHAPE_MASKS_AND_FEW : SHAPE_ONE_AND_ONE;
    if (first->order == ORDER_64)
        return first->masks > 1 ? SHAPE_MASKS_64 : SHAPE_ONE_64;
    if (first->subsets[0].masks == UINT16_MAX && first->subsets[0].whole)
        return SHAPE_ALL_32;
    return first->masks > 1 ? SHAPE_MASKS_32 : SHAPE_ONE_32;
}

/* Each mask at its bit of a column: the even ones in the low half, and the odd ones in the high. */
static uint32_t column_bits_of(uint16_t masks)
{
    uint32_t bits = 0;
    for (unsigned mask = 0; mask < 16; mask++)
        bits |= (masks >> mask & 1U) << (mask / 2 + 16 * (mask % 2));
    return bits;
}

static void plan_columns(uint32_t *columns, const struct field *field)
{
    unsigned size = 1U << field->order;
    for (const struct subset *subset = field->subsets; subset < field->subsets + field->subset_count; subset++) {
        uint32_t masks = column_bits_of(subset->masks);
        for (unsigned walsh = 0; walsh < size; walsh++)
            columns[walsh] |= masks * ((subset->plain >> walsh & 1) | (subset->inverted >> walsh & 1) << 8);
    }
}

void tfci_plan_places(struct plan *plan)
{
    plan->shape = shape_of(plan);
    for (unsigned cell = 0; cell <= NO_CELL; cell++)
        plan->places[cell] = cell;

    unsigned start = plan->shape == SHAPE_FEW_AND_MASKS ? CELLS / 2 : 0;
    const struct field *field = &plan->fields[start > 0];
    if (field->masks <= 1)
        return;
    for (unsigned place = 0; place < 1U << field->order; place++)
        plan->places[start + cell_at(field->order, place)] = start + place;
    if (plan->shape != SHAPE_ALL_32)
        plan_columns(plan->columns, field);

    /* The other field's few Walsh functions do not tell cells apart by their higher bits. */
    unsigned other = CELLS / 2 - start;
    for (unsigned cell = 0; plan->field_count == 2 && cell < CELLS / 2; cell++)
        plan->places[other + cell] = other + cell % FEW;
}

/* The byte of a tap that is free to feed a place, if there is one. */
static int8_t *free_source(struct tap *tap, unsigned place, bool both_halves)
{
    int8_t *source = &tap->sources[place % 32 * 2 + place / 32];
    if (*source >= 0 && !both_halves)
        source++;
    return *source < 0 ? source : NULL;
}

/* Adds taps for the values from `start`: one, and more where a place comes again. A value is `repeats` positions. */
static struct tap *add_chunk(const struct plan *plan, struct tap *first, size_t start, size_t repeats)
{
    /* The last chunk overlaps the one before it, so that no load passes the row's end. */
    size_t length = plan->length / repeats;
    size_t stop = start + CHUNK < length ? start + CHUNK : length;
    size_t offset = stop > CHUNK ? stop - CHUNK : 0;
    struct tap *end = first;
    for (size_t value = start; value < stop; value++) {
        unsigned place = plan->places[plan->cells[value * repeats]];
        int8_t *source = NULL;
        for (struct tap *tap = first; place != NO_CELL && !source; tap++) {
            if (tap == plan->taps + TAP_LIMIT)
                return NULL;
            if (tap == end) {
                memset(tap->sources, -1, sizeof tap->sources);
                tap->offset = offset;
                end++;
            }
            source = free_source(tap, place, uses_both_halves(plan->shape));
        }
        if (source)
            *source = (int8_t)(value - offset);
    }
    return end;
}

void tfci_plan_taps(struct plan *plan)
{
    size_t repeats = repeats_symbols(plan) ? SYMBOL_REPEATS : 1;
    struct tap *end = plan->taps;
    for (size_t start = 0; end && start < plan->length / repeats; start += CHUNK)
        end = add_chunk(plan, end, start, repeats);
    if (!end)
        return;
    plan->tap_count = end - plan->taps;
    plan->gathering = repeats > 1 ? GATHER_SYMBOLS : (plan->length < CHUNK ? GATHER_PADDED : GATHER_BY_TAPS);
}

void tfci_plan_runs(struct plan *plan)
{
    if (plan->length % RUN)
        return;
    for (size_t run = 0; run < plan->length / RUN; run++) {
        size_t first = 0;
        while (memcmp(plan->cells + first * RUN, plan->cells + run * RUN, RUN) != 0)
            first++;
        plan->first_runs[run] = first;
        if (first < run)
            plan->gathering = GATHER_BY_RUNS;
    }
}
