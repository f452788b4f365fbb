/* Measurements for people and as JSON: as signalling tells of them, and as the API does. */
#pragma once

#include <jansson.h>

#include "model/message.h"
#include "proto/fields.h"

/* `id`, `type`, and `values`: each with `object_id`, `value`, `in_units`, `unit` and `frame_number`. */
json_t *measurement_result_json(uint32_t id, enum measurement_type type, const struct measurement_result *result);
/* The same for a report. For a failure indication, `id` and `cause`. NULL for any other message. */
json_t *measurement_indication_json(const struct request *request, enum measurement_type type);
json_t *measured_value_json(const Tfci__V1__MeasuredValue *value);
json_t *measurement_json(const Tfci__V1__Measurement *shown);

/* Each takes what the functions above have made, and ends its line. */
void print_measured_values(const char *object, const json_t *values);
void print_measurement_heading(void);
void print_measurement_row(const json_t *measurement);
