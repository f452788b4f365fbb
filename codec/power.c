#include "codec/tfci.h"

/* TR 25.870 5.4.1.2, table 1. Outside handover the RNC sends offsets equal to PO1. */
static enum tfci_power_rule rule_for(const struct tfci_power_state *state)
{
    if (!state->sends_tfci2)
        return TFCI_RULE_PO1;
    if (state->enhanced_dsch_pc && state->carries_dsch && state->primary && state->has_tfci_po_primary)
        return TFCI_RULE_TFCI_PO_PRIMARY;
    return state->has_tfci_po ? TFCI_RULE_TFCI_PO : TFCI_RULE_PO1;
}

/* 10^(steps / 80), as a product over the bits of `steps`, so that the library needs no libm. */
static double amplitude_gain(uint8_t steps)
{
    static const double factors[] = {1.0292005271944282, 1.0592537251772889, 1.1220184543019633, 1.2589254117941673,
                                     1.5848931924611136, 2.51188643150958,   6.309573444801933,  39.810717055349734};
    double gain = 1;
    for (unsigned bit = 0; bit < 8; bit++)
        gain *= steps >> bit & 1 ? factors[bit] : 1;
    return gain;
}

struct tfci_power tfci_power_offset(const struct tfci_power_state *state)
{
    const uint8_t offsets[] = {
        [TFCI_RULE_PO1] = state->po1,
        [TFCI_RULE_TFCI_PO] = state->tfci_po,
        [TFCI_RULE_TFCI_PO_PRIMARY] = state->tfci_po_primary,
    };
    enum tfci_power_rule rule = rule_for(state);
    return (struct tfci_power){.offset = offsets[rule], .rule = rule, .gain = amplitude_gain(offsets[rule])};
}

const char *tfci_power_rule_name(enum tfci_power_rule rule)
{
    static const char *const names[] = {"po1", "tfci-po", "tfci-po-primary"};
    return (size_t)rule < sizeof names / sizeof *names ? names[rule] : NULL;
}
