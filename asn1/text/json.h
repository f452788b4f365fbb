/* Trees as JSON and back, with nothing lost. docs/pdu.md has the format. */
#pragma once

#include <jansson.h>

#include "asn1/tree.h"

/* Each gives NULL without memory. */
json_t *value_to_json(struct arena *arena, const struct value *value);
json_t *tree_to_json(struct arena *arena, const struct tree *tree);

/* Errors name the field path. Bounds are left to the encoder. `protocol` holds unless the JSON names one. */
bool tree_from_json(json_t *json, enum protocol protocol, struct arena *arena, struct tree *tree, struct error *error);
/* A value that is to go into `tree`, at a place where `scope` holds. */
bool value_from_json(json_t *json, const struct tree *tree, const struct type *type, struct ie_scope scope,
                     struct arena *arena, struct value *value, struct error *error);
