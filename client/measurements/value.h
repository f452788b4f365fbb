/* What `measure set` and its scenario step share. */
#pragma once

#include "proto/fields.h"
#include "rnc/plan.h"

/* Parts of the plan: the type; and what is done to its value, in which cell or RACH. */
extern const struct option_spec measure_type_options[], measure_value_options[];

/* Fills in all of the request but its link. */
bool measure_value_request(const struct plan *plan, Tfci__V1__SetMeasuredValueRequest *request, struct error *error);
