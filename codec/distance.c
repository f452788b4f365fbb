#include "codec/search_layout.h"

static unsigned sent_weight(const struct search_layout *layout, uint64_t cell_bits)
{
    unsigned weight = 0;
    for (size_t position = 0; position < layout->length; position++)
        weight += layout->cells[position] != NO_CELL && cell_bits >> layout->cells[position] & 1;
    return weight;
}

/*
 * In a linear code the distances are the weights of the words. The 1999 pairing is not linear, but its nearest words
 * differ in one of the two linear halves only, and the values that leave the other half at 0 cover those.
 */
unsigned tfci_min_distance(const struct tfci_coder *coder, unsigned field)
{
    const struct search_layout *layout = search_layout_of(coder);
    unsigned bits2 = layout->format.tfci2_bits;
    unsigned least = 0;
    if (field != 1 && (field != 2 || layout->format.tfci2_dtx))
        return 0;
    for (unsigned value = 1; value < 1U << layout->format.bits; value++) {
        unsigned tfci = value >> bits2;
        unsigned tfci2 = value & ((1U << bits2) - 1);
        if (field == 1 ? !tfci : !tfci2)
            continue;
        unsigned weight = sent_weight(layout, tfci_cell_bits(layout, tfci, tfci2));
        least = !least || weight < least ? weight : least;
    }
    return least;
}
