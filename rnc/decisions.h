/* What a serving RNC decides by itself (TR 25.870). */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "base/error.h"

enum { FIXED_TFCI2_BITS = 5 };

/*
 * The Length of TFCI2 for two TFCS sizes: 5:5 if they fit that, since every UE and cell has it, or else the nearest
 * split that they fit. Unless the UE and all cells are `flexible`, there is only 5:5. Says why if nothing fits.
 */
bool decide_tfci2_bits(unsigned count, unsigned count2, bool flexible, unsigned *tfci2_bits, struct error *error);

/* In quarter dB. */
struct tfci_offsets {
    uint8_t po;
    uint8_t po_primary;
};

/* For an active set of `cells`, of which `senders` send TFCI2: table 3, or PO1 for one. Says so if it has no row. */
bool decide_tfci_offsets(unsigned cells, unsigned senders, uint8_t po1, struct tfci_offsets *offsets,
                         struct error *error);
