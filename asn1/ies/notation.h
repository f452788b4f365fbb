/* How the IE tables are written. A row has the id, criticality, presence and use, then name, type and title. */
#pragma once

#include "asn1/ies/rules.h"

// clang-format off
#define IE(id, criticality, presence, use, field, type, title) \
    {F_ies, id, CRITICALITY_##criticality, presence, use, field, type, title}
/* In an extension container. */
#define EXTENSION(id, criticality, use, field, type, title) \
    {F_extensions, id, CRITICALITY_##criticality, OPTIONAL, use, field, type, title}
/* A member that is wrapped in an IE of its own. */
#define MEMBER(id, criticality, use, field, type, title) \
    {field, id, CRITICALITY_##criticality, MANDATORY, use, field, type, title}
/* The table of a list whose every item is wrapped in an IE. */
#define ITEMS(id, criticality, type, title) \
    RULES({F_item, id, CRITICALITY_##criticality, MANDATORY, USED, F_item, type, title})

#define RULES(...) (const struct ie_rule[]){__VA_ARGS__, {0}}
#define IDS(...) (const uint16_t[]){__VA_ARGS__, 0}
// clang-format on
