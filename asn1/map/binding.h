/* Ties the plain members of a record to the fields of a model struct. One table serves both directions. */
#pragma once

#include <stddef.h>

#include "asn1/schema/tables.h"
#include "model/maybe.h"

enum storage { STORED_NOWHERE, STORED_MAYBE, STORED_U8, STORED_U16, STORED_I32, STORED_U32, STORED_I64 };

/* A table of these ends with `{0}`. Writing a member that the record lacks is an error, unless its row is `if_any`. */
struct binding {
    uint16_t field;
    uint16_t offset;
    uint8_t storage;
    bool if_any;   /* some of the types that the table serves lack this member */
    int32_t usual; /* what is sent where the model has no value and the protocol needs one */
};

// clang-format off
#define STORAGE_OF(type, member) \
    _Generic(((type *)0)->member, struct maybe: STORED_MAYBE, uint8_t: STORED_U8, bool: STORED_U8, \
             uint16_t: STORED_U16, int32_t: STORED_I32, uint32_t: STORED_U32, int64_t: STORED_I64)
#define BIND(field, type, member, usual) {field, offsetof(type, member), STORAGE_OF(type, member), false, usual}
#define BIND_IF_ANY(field, type, member, usual) {field, offsetof(type, member), STORAGE_OF(type, member), true, usual}
/* A mandatory member that the model has no field for. */
#define USUAL(field, usual) {field, 0, STORED_NOWHERE, false, usual}
#define USUAL_IF_ANY(field, usual) {field, 0, STORED_NOWHERE, true, usual}
// clang-format on
