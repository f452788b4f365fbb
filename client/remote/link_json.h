#pragma once

#include <jansson.h>

#include "proto/fields.h"

/* What `link show --json` prints. */
json_t *link_to_json(const Tfci__V1__Link *link);

/* As --code spells it. */
const char *code_name(Tfci__V1__Code code);
const char *protocol_name(Tfci__V1__Protocol protocol);
const char *power_rule_name(Tfci__V1__PowerRule rule);
