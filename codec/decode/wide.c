#include "codec/decode/wide.h"

#include "codec/decode/kernels/ranking.h"

/* The metric of each Walsh index under one mask, by the fast Hadamard transform. */
static void spectrum_of(const int32_t *cells, unsigned order, unsigned mask, int32_t spectrum[CELLS])
{
    unsigned size = 1U << order;
    for (unsigned i = 0; i < size; i++)
        spectrum[i] = mask_cells(order, mask) >> i & 1 ? -cells[i] : cells[i];
    for (unsigned step = 1; step < size; step *= 2) {
        for (unsigned block = 0; block < size; block += 2 * step) {
            for (unsigned i = block; i < block + step; i++) {
                int32_t sum = spectrum[i] + spectrum[i + step];
                spectrum[i + step] = spectrum[i] - spectrum[i + step];
                spectrum[i] = sum;
            }
        }
    }
}

static struct ranking with_candidate(struct ranking ranking, int32_t metric, unsigned value)
{
    return metric <= ranking.second ? ranking : merge_rankings(ranking, (struct ranking){metric, NO_METRIC, value});
}

static struct ranking search_field(const struct field *field, const int32_t *cells)
{
    unsigned size = 1U << field->order;
    struct ranking ranking = empty_ranking;
    for (unsigned mask = 0; mask < mask_count(field->order); mask++) {
        const struct subset *subset = subset_for(field, mask);
        if (!(subset->masks >> mask & 1))
            continue;
        int32_t spectrum[CELLS] = {0};
        spectrum_of(cells, field->order, mask, spectrum);
        for (unsigned index = 0; index < 2 * size; index++) {
            if (subset_allows(subset, field->order, index))
                ranking = with_candidate(ranking, index < size ? spectrum[index] : -spectrum[index - size],
                                         field_value(field, mask * 2 * size + index));
        }
    }
    return ranking;
}

static struct ranking search_pairs(unsigned count, const int32_t *cells)
{
    int32_t first[CELLS];
    int32_t second[CELLS];
    spectrum_of(cells, ORDER_32, 0, first);
    spectrum_of(cells + CELLS / 2, ORDER_32, 0, second);
    struct ranking ranking = empty_ranking;
    for (unsigned value = 0; value < count; value++) {
        struct pair words = pair_of(value);
        ranking = with_candidate(ranking, first[words.first] + second[words.second], value);
    }
    return ranking;
}

struct tfci_result tfci_search_wide(const struct search_layout *layout, const int32_t cells[CELLS])
{
    if (layout->joining == JOIN_PAIRED)
        return result_of_one(layout, search_pairs(layout->format.count, cells));
    struct ranking first = search_field(&layout->fields[0], cells);
    if (layout->field_count == 1)
        return result_of_one(layout, first);
    return result_of_two(first, search_field(&layout->fields[1], cells + CELLS / 2));
}
