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
/* One of the IEs that a choice's alternative `later` can be. */
#define LATER(id, criticality, use, field, type, title) \
    {F_later, id, CRITICALITY_##criticality, OPTIONAL, use, field, type, title}

/*
 * These two define the table of a type that holds IEs. Each must start its line, where asn1/build.mk looks for it, so
 * it may stand in any file of asn1/families/ or asn1/ies/. The second is for a list whose every item is an IE.
 */
#define IES_IN(protocol, holder, ...) const struct ie_rule protocol##_ies_in_##holder[] = {__VA_ARGS__, {0}}
#define ITEMS_OF(protocol, list, id, criticality, type, title) \
    IES_IN(protocol, list, {F_item, id, CRITICALITY_##criticality, MANDATORY, USED, F_item, type, title})

#define IDS(...) (const uint16_t[]){__VA_ARGS__, 0}
// clang-format on
