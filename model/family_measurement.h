/* Common and dedicated measurements (TS 25.433 8.2.8 to 8.2.11, 8.3.8 to 8.3.11). State files hold these enums. */
#pragma once

#include "model/cause.h"
#include "model/family_link.h"
#include "model/shape.h"

enum { MAX_MEASUREMENT_ID = 1048575, FRAMES_A_MINUTE = 6000, LARGEST_FILTER = 19 };

enum measurement_type {
    MEASURE_WIDE_BAND_POWER,
    MEASURE_CARRIER_POWER,
    MEASURE_PREAMBLES,
    MEASURE_NON_HS_POWER,
    MEASURE_SIR,
    MEASURE_SIR_ERROR,
    MEASURE_CODE_POWER,
    MEASURE_ROUND_TRIP_TIME,
    MEASUREMENT_TYPE_COUNT,
    MEASURE_OTHER = UINT8_MAX /* one of TDD, HSPA, cell portions or positioning */
};

enum measured_object {
    OBJECT_CELL,
    OBJECT_RACH,
    OBJECT_LINK,
    OBJECT_LINK_SET,
    MEASURED_OBJECT_COUNT,
    OBJECT_OTHER = UINT8_MAX
};

/* Report Characteristics (9.2.1.51), in the order of its alternatives. */
enum report_kind {
    REPORT_ON_DEMAND,
    REPORT_PERIODIC,
    REPORT_EVENT_A,
    REPORT_EVENT_B,
    REPORT_EVENT_C,
    REPORT_EVENT_D,
    REPORT_EVENT_E,
    REPORT_EVENT_F,
    REPORT_KIND_COUNT,
    REPORT_ON_MODIFICATION = REPORT_KIND_COUNT
};

/* A value is an integer of the reporting range of TS 25.133 clause 9.2. It stands for `zero + value * step` units. */
struct measurement_kind {
    enum measured_object object;
    uint16_t highest;
    uint16_t usual;        /* what the node measures until it is told otherwise */
    uint8_t sample_frames; /* layer 1's measurement period */
    double zero, step;
    const char *unit;
};

extern const struct measurement_kind measurement_kinds[MEASUREMENT_TYPE_COUNT];
/* Each ends with NULL. */
extern const char *const measurement_type_names[MEASUREMENT_TYPE_COUNT + 1];
extern const char *const measured_object_names[MEASURED_OBJECT_COUNT + 1];
extern const char *const report_kind_names[REPORT_KIND_COUNT + 1];

static inline bool object_is_dedicated(enum measured_object object)
{
    return object == OBJECT_LINK || object == OBJECT_LINK_SET;
}

static inline bool measurement_is_dedicated(enum measurement_type type)
{
    return object_is_dedicated(measurement_kinds[type].object);
}

/* The lower edge of what the value stands for, in the type's unit. */
double measurement_in_units(enum measurement_type type, unsigned value);

/* What an RNC asks for. Times are in frames. */
struct measurement_order {
    uint8_t type;
    uint8_t object;
    uint8_t channel;  /* the RACH's Common Transport Channel ID */
    uint8_t filter;   /* the coefficient k */
    uint8_t report;   /* enum report_kind */
    bool tells_frame; /* a value goes with its SFN or CFN */
    uint16_t time;    /* the hysteresis time; for events C and D, the change time */
    uint32_t members; /* bit n stands for RL or RL set n; 0 for all, present and future */
    uint32_t period;  /* 0 for none */
    uint32_t threshold;
    struct maybe threshold2;
};

extern const struct shape measurement_order_shape;

/* The value for one cell, RACH, link or link set. */
struct measured_value {
    uint8_t member;            /* the RL or RL set id */
    struct maybe value;        /* absent if it is not available, or is of MEASURE_OTHER */
    struct maybe frame_number; /* SFN or CFN */
};

struct measurement_result {
    uint8_t type;
    uint8_t object;
    bool is_for_all; /* all links or link sets were asked for */
    LIST_OF(struct measured_value) values;
};

/* The measurement's id is among the ids of the request. A termination has no more than that. */
struct measurement_request {
    /* An initiation. */
    struct measurement_order order;
    struct maybe frame_number;  /* the SFN or CFN of the first value */
    bool has_foreign_threshold; /* a threshold is that of another type */
    bool wants_noise_floor;     /* Reference Received Total Wide Band Power Reporting */

    struct measurement_result result; /* a report */
    enum cause cause;                 /* a failure indication */
};
