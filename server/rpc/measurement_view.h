/* Measurements as the API shows them, and the order in which it lists them. */
#pragma once

#include "server/rpc/rpc.h"

/* Each subject has a place: the cells come first, then the contexts, and then the node, as context ALL_CONTEXTS. */
enum { FIRST_CONTEXT_PLACE = UINT16_MAX + 1, NODE_PLACE = FIRST_CONTEXT_PLACE + ALL_CONTEXTS, END_PLACE };

uint32_t measurement_place_of(const struct subject *subject);
/* What a value of that subject measures. `value` may be NULL. */
struct measuring measuring_of_value(const struct subject *subject, const void *value);
/* The first subject from `place` on that measures something, and that the filter may want; or NULL. */
const struct subject *measurement_next_subject(struct state *state, uint32_t place,
                                               const Tfci__V1__MeasurementFilter *filter);
/* `filter` may be NULL. */
bool measurement_matches(const struct subject *subject, const struct measurement *measurement,
                         const Tfci__V1__MeasurementFilter *filter);

/* Without memory the arena says so. */
Tfci__V1__Measurement *view_of_measurement(const struct subject *subject, const struct measurement *measurement,
                                           int64_t now, struct arena *arena);
void view_measured_value(Tfci__V1__MeasuredValue *view, enum measurement_type type, uint8_t member, struct maybe value);
