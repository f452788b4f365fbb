#include "asn1/ies/cell.h"

const struct ie_rule nbap_bare_response_ies[] = {NBAP_DIAGNOSTICS, {0}};

const struct ie_rule nbap_bare_failure_ies[] = {
    IE(13, IGNORE, MANDATORY, USED, F_cause, Nbap_Cause, "Cause"),
    NBAP_DIAGNOSTICS,
    {0},
};
