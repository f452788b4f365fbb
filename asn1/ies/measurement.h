/* The IEs that stand in both common and dedicated measurement messages. */
#pragma once

#include "asn1/ies/nbap.h"

// clang-format off
#define NBAP_MEASUREMENT_ID(criticality, presence) \
    IE(133, criticality, presence, USED, F_measurementId, Measure_Id, "Measurement ID")
#define NBAP_MEASUREMENT_FILTER IE(132, REJECT, OPTIONAL, USED, F_filter, Measure_Filter, "Measurement Filter Coefficient")
#define NBAP_REPORTING IE(198, REJECT, MANDATORY, USED, F_reporting, Measure_Reporting, "Report Characteristics")
#define NBAP_MEASUREMENT_CAUSE IE(13, IGNORE, MANDATORY, USED, F_cause, Nbap_Cause, "Cause")
#define NBAP_RECOVERY_BEHAVIOUR EXTENSION(624, IGNORE, UNUSED, F_recovery, Measure_Flag, "Measurement Recovery Behavior")
#define NBAP_RECOVERY_REPORTING \
    EXTENSION(625, IGNORE, UNUSED, F_recovered, Measure_Flag, "Measurement Recovery Reporting Indicator")
#define NBAP_RECOVERY_SUPPORT \
    EXTENSION(626, IGNORE, UNUSED, F_recovery, Measure_Flag, "Measurement Recovery Support Indicator")
// clang-format on
