/* Lays out the search of one word: the place of each cell in its vectors, and how a row fills the places. */
#include <string.h>

#include "codec/search_layout.h"
#include "codec/twins.h"

static enum shape shape_of(const struct search_layout *layout)
{
    const struct field *first = &layout->fields[0];
    if (layout->joining == JOIN_PAIRED)
        return SHAPE_PAIRED;
    if (layout->fields[1].masks > 1)
        return SHAPE_FEW_AND_MASKS;
    if (layout->field_count == 2)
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

static void lay_out_columns(uint32_t *columns, const struct field *field)
{
    unsigned size = 1U << field->order;
    for (const struct subset *subset = field->subsets; subset < field->subsets + field->subset_count; subset++) {
        uint32_t masks = column_bits_of(subset->masks);
        for (unsigned walsh = 0; walsh < size; walsh++)
            columns[walsh] |= masks * ((subset->plain >> walsh & 1) | (subset->inverted >> walsh & 1) << 8);
    }
}

void tfci_lay_out_places(struct search_layout *layout)
{
    layout->shape = shape_of(layout);
    for (unsigned cell = 0; cell <= NO_CELL; cell++)
        layout->places[cell] = cell;

    unsigned start = layout->shape == SHAPE_FEW_AND_MASKS ? CELLS / 2 : 0;
    const struct field *field = &layout->fields[start > 0];
    if (field->masks <= 1)
        return;
    for (unsigned place = 0; place < 1U << field->order; place++)
        layout->places[start + cell_at(field->order, place)] = start + place;
    if (layout->shape != SHAPE_ALL_32)
        lay_out_columns(layout->columns, field);

    /* The other field's few Walsh functions do not tell cells apart by their higher bits. */
    unsigned other = CELLS / 2 - start;
    for (unsigned cell = 0; layout->field_count == 2 && cell < CELLS / 2; cell++)
        layout->places[other + cell] = other + cell % FEW;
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
static struct tap *add_chunk(const struct search_layout *layout, struct tap *first, size_t start, size_t repeats)
{
    /* The last chunk overlaps the one before it, so that no load passes the row's end. */
    size_t length = layout->length / repeats;
    size_t stop = start + CHUNK < length ? start + CHUNK : length;
    size_t offset = stop > CHUNK ? stop - CHUNK : 0;
    struct tap *end = first;
    for (size_t value = start; value < stop; value++) {
        unsigned place = layout->places[layout->cells[value * repeats]];
        int8_t *source = NULL;
        for (struct tap *tap = first; place != NO_CELL && !source; tap++) {
            if (tap == layout->taps + TAP_LIMIT)
                return NULL;
            if (tap == end) {
                memset(tap->sources, -1, sizeof tap->sources);
                tap->offset = offset;
                end++;
            }
            source = free_source(tap, place, uses_both_halves(layout->shape));
        }
        if (source)
            *source = (int8_t)(value - offset);
    }
    return end;
}

void tfci_lay_out_taps(struct search_layout *layout)
{
    size_t repeats = repeats_symbols(layout) ? SYMBOL_REPEATS : 1;
    struct tap *end = layout->taps;
    for (size_t start = 0; end && start < layout->length / repeats; start += CHUNK)
        end = add_chunk(layout, end, start, repeats);
    if (!end)
        return;
    layout->tap_count = end - layout->taps;
    layout->gathering = repeats > 1 ? GATHER_SYMBOLS : (layout->length < CHUNK ? GATHER_PADDED : GATHER_BY_TAPS);
}

void tfci_lay_out_runs(struct search_layout *layout)
{
    if (layout->length % RUN)
        return;
    for (size_t run = 0; run < layout->length / RUN; run++) {
        size_t first = 0;
        while (memcmp(layout->cells + first * RUN, layout->cells + run * RUN, RUN) != 0)
            first++;
        layout->first_runs[run] = first;
        if (first < run)
            layout->gathering = GATHER_BY_RUNS;
    }
}
