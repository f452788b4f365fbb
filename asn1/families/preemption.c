/* Radio Link Pre-emption (TS 25.433 9.1.64). It has a layout, so it can be shown and built, but it is refused. */
#include "asn1/ies/nbap.h"

// clang-format off
static const struct ie_rule nbap_preemption_ies[] = {
    NBAP_CRNC_CONTEXT(IGNORE, MANDATORY),
    IE(237, IGNORE, OPTIONAL, USED, F_links, Nbap_PreemptedLinks, "RL Information List"),
    {0},
};

const struct messages nbap_preemption = {{nbap_preemption_ies}};

ITEMS_OF(nbap, Nbap_PreemptedLinks, 286, IGNORE, Utran_LinkRef, "RL Information");
// clang-format on
