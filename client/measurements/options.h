/* What the `measure` commands share. */
#pragma once

#include "client/measurements/value.h"
#include "client/procedures/session.h"

struct measure_options {
    struct procedure_options common;
    const char *link; /* CONTEXT or CONTEXT:RL */
    int64_t count;    /* of reports or changes to wait for */
};

// clang-format off
#define DEFAULT_MEASURE_OPTIONS {.common = DEFAULT_PROCEDURE_OPTIONS}
// clang-format on

/* `--link`, of struct measure_options. */
extern const struct option_spec measure_link_options[];

/* Each of these two has told the user if it fails. The first sets the plan's type. */
enum exit_status measure_read_type(const char *name, struct plan *plan);
/* Checks that the options name one subject, and finds the UE if that is one. */
enum exit_status measure_find_subject(struct session *session);

/* From the plan's cell, id and all_contexts, and from `--link`. */
bool measure_filter(const struct measure_options *options, Tfci__V1__MeasurementFilter *filter, struct error *error);
