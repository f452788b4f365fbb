#include "rnc/decisions.h"

#include <math.h>

#include "codec/tfci.h"

static unsigned bits_for(unsigned count)
{
    unsigned bits = 1;
    while (count > 1U << bits)
        bits++;
    return bits;
}

bool decide_tfci2_bits(unsigned count, unsigned count2, bool flexible, unsigned *tfci2_bits, struct error *error)
{
    unsigned bits = bits_for(count), bits2 = bits_for(count2);
    if (bits + bits2 > TFCI_MAX_BITS)
        return FAIL(error, "no split fits: %u DCH combinations need %u bits and %u DSCH combinations %u, of %d in all",
                    count, bits, count2, bits2, TFCI_MAX_BITS);
    unsigned nearest = MIN(MAX(bits2, FIXED_TFCI2_BITS), TFCI_MAX_BITS - bits);
    if (!flexible && nearest != FIXED_TFCI2_BITS)
        return FAIL(error,
                    "the UE or a cell lacks flexible hard split, and %u DCH and %u DSCH combinations do not fit 5:5, "
                    "which takes 32 of each",
                    count, count2);
    *tfci2_bits = nearest;
    return true;
}

/* TR 25.870, table 3. */
static const struct {
    unsigned cells, senders;
    double po_db, po_primary_db;
} needed_offsets[] = {
    {2, 1, 16.5, 1.6},
    {3, 1, 18.5, 1.5},
    {3, 2, 7.2, 1.7},
};

bool decide_tfci_offsets(unsigned cells, unsigned senders, uint8_t po1, struct tfci_offsets *offsets,
                         struct error *error)
{
    if (senders > cells)
        return FAIL(error, "%u cells cannot send TFCI2 in an active set of %u", senders, cells);
    if (cells == 1) {
        *offsets = (struct tfci_offsets){po1, po1};
        return true;
    }
    for (size_t i = 0; i < COUNT_OF(needed_offsets); i++) {
        if (needed_offsets[i].cells == cells && needed_offsets[i].senders == senders) {
            offsets->po = (uint8_t)ceil(needed_offsets[i].po_db * 4);
            offsets->po_primary = (uint8_t)ceil(needed_offsets[i].po_primary_db * 4);
            return true;
        }
    }
    return FAIL(error,
                "table 3 of TR 25.870 has no case of %u cells with %u sending TFCI2; it has 1 of 2, 1 of 3 and 2 of 3",
                cells, senders);
}
