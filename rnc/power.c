#include "rnc/power.h"

#include <math.h>

#include "rnc/decisions.h"

bool power_quarter_db(double db, uint8_t *steps, struct error *error)
{
    if (db * 4 != floor(db * 4))
        return FAIL(error, "%g dB is not a multiple of 0.25 dB", db);
    *steps = (uint8_t)(db * 4);
    return true;
}

static bool take_given_offset(double db, struct maybe *offset, struct error *error)
{
    if (db == UNSET)
        return true;
    uint8_t steps;
    if (!power_quarter_db(db, &steps, error))
        return false;
    *offset = some(steps);
    return true;
}

bool power_choose_offsets(const struct planned_power *planned, uint8_t po1, struct power_offsets *offsets,
                          struct error *error)
{
    *offsets = (struct power_offsets){0};
    if (planned->cells != UNSET) {
        struct tfci_offsets chosen;
        if (!decide_tfci_offsets(planned->cells, given_or(planned->senders, 1), po1, &chosen, error))
            return false;
        *offsets = (struct power_offsets){some(chosen.po), some(chosen.po_primary)};
    }
    return take_given_offset(planned->po_db, &offsets->po, error) &&
           take_given_offset(planned->po_primary_db, &offsets->po_primary, error);
}

struct fp_frame power_update_frame(struct power_offsets offsets, int64_t cfn)
{
    struct fp_frame frame = {.type = FP_RADIO_INTERFACE_PARAMETER_UPDATE};
    if (cfn != UNSET) {
        frame.update.flags |= FP_HAS_CFN;
        frame.cfn = (uint8_t)cfn;
    }
    if (offsets.po.present) {
        frame.update.flags |= FP_HAS_TFCI_PO;
        frame.update.tfci_po = (uint8_t)offsets.po.value;
    }
    if (offsets.po_primary.present) {
        frame.update.flags |= FP_HAS_TFCI_PO_PRIMARY;
        frame.update.tfci_po_primary = (uint8_t)offsets.po_primary.value;
    }
    return frame;
}
