/* What common and dedicated measurements share on the wire. */
#pragma once

#include "asn1/map/map.h"

/* All of an initiation but its object. */
void measurement_read_order(const struct value *body, bool is_dedicated, struct measurement_request *request);
void measurement_write_order(struct builder *builder, struct value *body, const struct measurement_request *request);

/* The member `measured` of a record, which may be NULL. The reader sets `*type` if it finds a value. */
struct maybe measurement_read_value(const struct value *record, uint8_t *type);
void measurement_write_value(struct builder *builder, struct value *record, enum measurement_type type, int32_t value);
/* In a report's item: the record for the value; or NULL, having said that it is not available. */
struct value *measurement_write_availability(struct builder *builder, struct value *item, bool is_available);
