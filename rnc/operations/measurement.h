/* Starting and ending common and dedicated measurements, by `plan->measurement`. */
#pragma once

#include "rnc/operations/operation.h"

operation_builder measurement_build_initiation, measurement_build_termination;

/* Parts of the plan: the id; the cell, or all contexts; and all else that an initiation says, but for its type. */
extern const struct option_spec measurement_id_options[], measurement_subject_options[], measurement_start_options[];

/* They choose by whether the plan names a cell. The first is false if that does not suit the type. */
bool measurement_choose_initiation(const struct plan *plan, enum procedure *procedure, struct error *error);
enum procedure measurement_termination_of(const struct plan *plan);
