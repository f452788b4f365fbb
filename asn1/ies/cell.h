/* The IEs that the NBAP procedures about a cell share. */
#pragma once

#include "asn1/ies/nbap.h"

// clang-format off
#define NBAP_CELL_ID IE(25, REJECT, MANDATORY, USED, F_cellId, Utran_CellId, "C-ID")
#define NBAP_GENERATION IE(43, REJECT, MANDATORY, USED, F_generation, Nbap_CellGeneration, "Configuration Generation ID")
// clang-format on

/* A response with no body, and a failure with only its cause. */
extern const struct ie_rule nbap_bare_response_ies[], nbap_bare_failure_ies[];
