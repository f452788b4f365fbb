/* What aligned PER needs to know of a type. The tables are asn1c's descriptors, made constant by asn1/tabulate. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum type_kind {
    KIND_NULL,
    KIND_INTEGER,
    KIND_ENUMERATED,
    KIND_BITS,
    KIND_OCTETS,
    /* These hold others. */
    KIND_RECORD, /* SEQUENCE */
    KIND_CHOICE,
    KIND_LIST, /* SEQUENCE OF */
    KIND_IE,   /* id, criticality, and a value whose type the IE tables give */
    KIND_NOT_LAID_OUT,
};

enum { UNBOUNDED = INT32_MAX, MAX_OPTIONAL_MEMBERS = 24 };

struct member {
    const struct type *type;
    uint16_t field; /* enum field */
    bool optional;
};

struct type {
    uint8_t kind;
    bool extensible;
    uint8_t optional_count;
    uint8_t width;    /* of a root number that is a plain bit-field, with its extension bit; or else 0 */
    uint8_t count;    /* of members, alternatives or names, known extensions included */
    int32_t min, max; /* the root's values, sizes or indexes */
    union {
        const struct member *members;
        const char *const *names;
        const struct type *element;
    };
    const uint8_t *positions; /* of a record or choice: by field, the member's index plus 1, or 0 */
};
