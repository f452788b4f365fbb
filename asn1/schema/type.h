/* What aligned PER needs to know of a type. The tables are asn1c's descriptors, made constant by asn1/tabulate. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum type_kind {
    KIND_NULL,
    KIND_BOOLEAN,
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

enum { UNBOUNDED = INT32_MAX }; /* the largest size of a string or list that has no bound */

/* asn1/tabulate stops the build at a module that goes beyond one of these. */
enum {
    MAX_TYPES = UINT16_MAX,
    MAX_FIELDS = UINT16_MAX,
    MAX_FIELD_NAME = 47,
    MAX_MEMBERS = UINT8_MAX,   /* of one record or choice */
    MAX_OPTIONAL_MEMBERS = 31, /* their presence bits and the extension bit are read as one word */
    MAX_ENUMERATED_NAMES = UINT16_MAX,
};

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
    uint16_t count;   /* of members, alternatives or names, known extensions included */
    int64_t min, max; /* the root's values, sizes or indexes */
    union {
        const struct member *members;
        const char *const *names;
        const struct type *element;
    };
    const uint8_t *positions; /* of a record or choice: by field, the member's index plus 1, or 0 */
};
