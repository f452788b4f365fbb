/* A decoded value of any type. It lives in an arena, and its strings may point into the PDU that it came from. */
#pragma once

#include <stddef.h>

#include "asn1/ies/rules.h"

/*
 * Kind        number                             pointer
 * boolean     0 or 1
 * integer     the value
 * enumerated  the index
 * string      the size, in its own units         data
 * record      how many unknown additions follow  items: the members, then those additions as raw octets
 * choice      the index                          items: the alternative, as raw octets if it is unknown
 * list        the count                          items
 * IE                                             ie
 */
struct value {
    const struct type *type; /* NULL if it is absent */
    int64_t number;
    union {
        const uint8_t *data;
        struct value *items;
        struct ie *ie;
    };
};

struct ie {
    uint16_t id;
    uint8_t criticality;
    bool passed_over;           /* by clause 10, as not understood */
    const struct ie_rule *rule; /* NULL for an id that does not belong here */
    struct value value;         /* raw octets without a rule */
};

#define RAW_OCTETS TYPE(Utran_OpenType)

/* A list of assorted IEs, as opposed to a list of items that are each wrapped in one. */
static inline bool value_is_container(const struct type *type)
{
    return type == TYPE(Utran_Ies) || type == TYPE(Utran_Extensions);
}

/* Of a record or a choice; -1 if it has none such. */
static inline int value_member_index(const struct type *type, enum field field)
{
    return type->positions[field] - 1;
}

static inline size_t value_string_octets(const struct value *string)
{
    return string->type->kind == KIND_BITS ? ((size_t)string->number + 7) / 8 : (size_t)string->number;
}
