#include "model/family_measurement.h"

/* The mappings and periods of TS 25.133 9.2. The usual values are those of a lightly loaded cell and a near UE. */
// clang-format off
const struct measurement_kind measurement_kinds[MEASUREMENT_TYPE_COUNT] = {
    [MEASURE_WIDE_BAND_POWER] = {OBJECT_CELL,     621,   71,   10, -112.1,   0.1,    "dBm"},
    [MEASURE_CARRIER_POWER]   = {OBJECT_CELL,     100,   20,   10, 0,        1,      "%"},
    [MEASURE_PREAMBLES]       = {OBJECT_RACH,     240,   0,    2,  0,        1,      "preambles"},
    [MEASURE_NON_HS_POWER]    = {OBJECT_CELL,     100,   20,   10, 0,        1,      "%"},
    [MEASURE_SIR]             = {OBJECT_LINK_SET, 63,    35,   8,  -11.5,    0.5,    "dB"},
    [MEASURE_SIR_ERROR]       = {OBJECT_LINK_SET, 125,   63,   8,  -31.5,    0.5,    "dB"},
    [MEASURE_CODE_POWER]      = {OBJECT_LINK,     127,   70,   10, -15,      0.5,    "dBm"},
    [MEASURE_ROUND_TRIP_TIME] = {OBJECT_LINK,     32767, 2497, 10, 875.9375, 0.0625, "chips"},
};
// clang-format on

const char *const measurement_type_names[MEASUREMENT_TYPE_COUNT + 1] = {
    [MEASURE_WIDE_BAND_POWER] = "received-total-wide-band-power",
    [MEASURE_CARRIER_POWER] = "transmitted-carrier-power",
    [MEASURE_PREAMBLES] = "acknowledged-prach-preambles",
    [MEASURE_NON_HS_POWER] = "non-hs-carrier-power",
    [MEASURE_SIR] = "sir",
    [MEASURE_SIR_ERROR] = "sir-error",
    [MEASURE_CODE_POWER] = "transmitted-code-power",
    [MEASURE_ROUND_TRIP_TIME] = "round-trip-time",
};

const char *const measured_object_names[MEASURED_OBJECT_COUNT + 1] = {"cell", "rach", "rl", "rl-set"};

const char *const report_kind_names[REPORT_KIND_COUNT + 1] = {"on-demand", "periodic", "event-a", "event-b",
                                                              "event-c",   "event-d",  "event-e", "event-f"};

double measurement_in_units(enum measurement_type type, unsigned value)
{
    /* Tenths are not exact in binary, so the sum is taken in whole ten-thousandths. */
    const struct measurement_kind *kind = &measurement_kinds[type];
    double scaled = (kind->zero + value * kind->step) * 10000;
    return (double)(int64_t)(scaled + (scaled < 0 ? -0.5 : 0.5)) / 10000;
}

static const struct shape_field order_fields[] = {
    SHAPE_NUMBER(struct measurement_order, type),       SHAPE_NUMBER(struct measurement_order, object),
    SHAPE_NUMBER(struct measurement_order, channel),    SHAPE_NUMBER(struct measurement_order, filter),
    SHAPE_NUMBER(struct measurement_order, report),     SHAPE_NUMBER(struct measurement_order, tells_frame),
    SHAPE_NUMBER(struct measurement_order, time),       SHAPE_NUMBER(struct measurement_order, members),
    SHAPE_NUMBER(struct measurement_order, period),     SHAPE_NUMBER(struct measurement_order, threshold),
    SHAPE_NUMBER(struct measurement_order, threshold2),
};
const struct shape measurement_order_shape = SHAPE_OF(struct measurement_order, order_fields);
