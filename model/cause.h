/* Why a request is refused, for NBAP and RNSAP alike (TS 25.433 9.2.1.6, TS 25.423 9.2.1.5). */
#pragma once

#include "base/arena.h"

enum cause {
    CAUSE_NONE,

    /* Radio network. One that a protocol lacks is sent there as the nearest that it has. */
    CAUSE_UNKNOWN_CELL,
    CAUSE_CELL_NOT_AVAILABLE,
    CAUSE_POWER_LEVEL_NOT_SUPPORTED,
    CAUSE_DL_RESOURCES,
    CAUSE_UL_RESOURCES,
    CAUSE_LINK_EXISTS,
    CAUSE_NODE_B_RESOURCES,
    CAUSE_RECONFIGURATION_NOT_ALLOWED,
    CAUSE_NOT_SUPPORTED,
    CAUSE_TX_DIVERSITY_NOT_SUPPORTED,
    CAUSE_SYNCHRONISATION_FAILURE,
    CAUSE_MEASUREMENT_NOT_SUPPORTED,
    CAUSE_MEASUREMENT_NOT_AVAILABLE,
    CAUSE_INVALID_CM_SETTINGS,
    CAUSE_CFN_NOT_ELAPSED,
    CAUSE_DL_CODES_NOT_SUPPORTED,
    CAUSE_UL_CODES_NOT_SUPPORTED,
    CAUSE_COMBINING_NOT_SUPPORTED,
    CAUSE_UL_SF_NOT_SUPPORTED,
    CAUSE_DL_SF_NOT_SUPPORTED,
    CAUSE_DSCH_NOT_SUPPORTED,
    CAUSE_CM_NOT_SUPPORTED,
    CAUSE_DELAYED_ACTIVATION_NOT_SUPPORTED,
    CAUSE_UNKNOWN_LOCAL_CELL,
    CAUSE_IPDL_NOT_SUPPORTED,
    CAUSE_UNKNOWN_CONTEXT, /* RNSAP's unknown RNTI; in NBAP, wrong receiver state */
    CAUSE_RADIO_UNSPECIFIED,

    CAUSE_TRANSPORT_RESOURCES,
    CAUSE_TRANSPORT_UNSPECIFIED,

    CAUSE_TRANSFER_SYNTAX,
    CAUSE_ABSTRACT_SYNTAX_REJECT,
    CAUSE_ABSTRACT_SYNTAX_NOTIFY,
    CAUSE_WRONG_STATE,
    CAUSE_SEMANTIC,
    CAUSE_PROTOCOL_UNSPECIFIED,
    CAUSE_FALSELY_CONSTRUCTED,

    CAUSE_CONTROL_OVERLOAD,
    CAUSE_HARDWARE_FAILURE,
    CAUSE_OM_INTERVENTION,
    CAUSE_USER_PLANE_RESOURCES,
    CAUSE_MISC_UNSPECIFIED,

    CAUSE_COUNT
};

/* The standard's names, in lower case with hyphens; ends with NULL. */
extern const char *const cause_names[CAUSE_COUNT + 1];

/* Zeroed, it means that all is well. The reason is for people: the wire has no room for it, so it may be NULL. */
struct fault {
    enum cause cause;
    const char *reason;
};

#define NO_FAULT ((struct fault){CAUSE_NONE, NULL})
#define OUT_OF_MEMORY ((struct fault){CAUSE_CONTROL_OVERLOAD, "out of memory"})
#define FAULT(arena, cause, ...) ((struct fault){cause, arena_printf(arena, __VA_ARGS__)})
