#pragma once

#include <jansson.h>

#include "proto/fields.h"

/* What `link show --json` prints. */
json_t *link_json_of(const Tfci__V1__Link *link);

/* Returns the code's name as --code spells it. */
const char *link_json_code_name(Tfci__V1__Code code);
const char *link_json_protocol_name(Tfci__V1__Protocol protocol);
/* NULL for a link that has none. */
const char *link_json_sync_name(Tfci__V1__SyncState state);
const char *link_json_power_rule_name(Tfci__V1__PowerRule rule);
