/* The audit, and cell setup, reconfiguration and deletion. */
#pragma once

#include "rnc/operations/operation.h"

/* In 0.1 dBm: 20 W. */
enum { USUAL_CELL_POWER = 430 };

/* The cell that a request is about; what a setup or a reconfiguration says of it; and an audit's one option. */
extern const struct option_spec cell_id_options[], cell_options[], local_cell_options[], audit_options[];

operation_builder cell_build_audit, cell_build_setup, cell_build_reconfiguration, cell_build_deletion;
