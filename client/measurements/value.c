#include "client/measurements/value.h"

#define FIELD(member) offsetof(struct plan, measurement.member)

const struct option_spec measure_type_options[] = {
    KEYWORD_OPTION("type", FIELD(type), measurement_type_names, NULL),
    {0},
};

const struct option_spec measure_value_options[] = {
    INTEGER_OPTION("cell", "ID", FIELD(cell), 0, UINT16_MAX, "The cell, for a common type"),
    INTEGER_OPTION("rach", "ID", FIELD(rach), 0, UINT8_MAX, "The cell's RACH, for its preambles"),
    INTEGER_OPTION("value", "VALUE", FIELD(value), 0, INT16_MAX, "The value, as it is reported"),
    FLAG_OPTION("usual", FIELD(usual), "Go back to the usual value"),
    FLAG_OPTION("unavailable", FIELD(unavailable), "Report that it is not available"),
    FLAG_OPTION("failed", FIELD(failed), "End its measurements with a FAILURE INDICATION"),
    {0},
};

bool measure_value_request(const struct plan *plan, Tfci__V1__SetMeasuredValueRequest *request, struct error *error)
{
    const struct planned_measurement *planned = &plan->measurement;
    if (planned->type == UNSET)
        return FAIL(error, "it needs a type");
    if ((planned->value != UNSET) + planned->usual + planned->unavailable + planned->failed != 1)
        return FAIL(error, "give one of value, usual, unavailable and failed");
    bool is_dedicated = measurement_is_dedicated(planned->type);
    if (is_dedicated == (planned->cell != UNSET))
        return FAIL(error, "%s is measured on a %s", measurement_type_names[planned->type],
                    is_dedicated ? "link, not on a cell" : "cell: name one");
    *request = (Tfci__V1__SetMeasuredValueRequest)TFCI__V1__SET_MEASURED_VALUE_REQUEST__INIT;
    request->type = (char *)measurement_type_names[planned->type];
    if (planned->cell != UNSET)
        PB_SET(request, cell, planned->cell);
    if (planned->rach != UNSET)
        PB_SET(request, rach, planned->rach);
    if (planned->value != UNSET)
        PB_SET(request, value, planned->value);
    else if (planned->usual)
        PB_SET(request, usual, true);
    else if (planned->unavailable)
        PB_SET(request, unavailable, true);
    else
        PB_SET(request, failed, true);
    return true;
}
