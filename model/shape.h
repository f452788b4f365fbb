/*
 * A shape lists the fields of a plain struct. One description then serves to compare, hash and copy its values,
 * whatever their padding holds and wherever their lists live.
 */
#pragma once

#include "base/arena.h"
#include "model/maybe.h"

enum field_type {
    FIELD_BOOL,
    FIELD_UINT8,
    FIELD_UINT16,
    FIELD_UINT32,
    FIELD_UINT64,
    FIELD_INT8,
    FIELD_INT16,
    FIELD_INT32,
    FIELD_INT64,
    FIELD_MAYBE,
    FIELD_OCTETS, /* an array of `max_items` */
    FIELD_STRUCT,
    FIELD_LIST, /* a LIST_OF structs */
};

struct shape_field {
    const char *name;
    size_t offset;
    enum field_type type;
    const struct shape *shape; /* of the struct, or of the list's items */
    size_t max_items;
    bool is_unstored; /* it means nothing after a restart */
};

struct shape {
    size_t size;
    const struct shape_field *fields;
    size_t field_count;
};

// clang-format off
#define FIELD_TYPE_OF(value)                                                                                           \
    _Generic(value, bool: FIELD_BOOL, uint8_t: FIELD_UINT8, uint16_t: FIELD_UINT16, uint32_t: FIELD_UINT32,            \
             uint64_t: FIELD_UINT64, int8_t: FIELD_INT8, int32_t: FIELD_INT32, int64_t: FIELD_INT64,                   \
             int16_t: FIELD_INT16, struct maybe: FIELD_MAYBE)

/* The rows of a shape. A number is any integer, a bool or a struct maybe. */
#define SHAPE_NAMED(name, type, member) {name, offsetof(type, member), FIELD_TYPE_OF(((type *)0)->member), NULL, 0, false}
#define SHAPE_NUMBER(type, member) SHAPE_NAMED(#member, type, member)
#define SHAPE_UNSTORED(type, member) {#member, offsetof(type, member), FIELD_TYPE_OF(((type *)0)->member), NULL, 0, true}
#define SHAPE_OCTETS(type, member) {#member, offsetof(type, member), FIELD_OCTETS, NULL, sizeof(((type *)0)->member), false}
#define SHAPE_STRUCT(name, type, member, shape) {name, offsetof(type, member), FIELD_STRUCT, &(shape), 0, false}
#define SHAPE_LIST(name, type, member, shape, max) {name, offsetof(type, member), FIELD_LIST, &(shape), max, false}
#define SHAPE_OF(type, fields) {sizeof(type), fields, COUNT_OF(fields)}
// clang-format on

bool shape_equal(const struct shape *shape, const void *a, const void *b);
/* Equal values have equal hashes. A hash may differ between releases, so it is never stored. */
uint64_t shape_hash(const struct shape *shape, const void *value);
/*
 * A deep copy in one block of the heap, to be given to free(). The value starts `header_size` bytes into the block,
 * which leaves the caller room for its own members. What the shape does not list is 0. NULL without memory.
 */
void *shape_clone(const struct shape *shape, const void *value, size_t header_size);

/* ---- One field of a value, for code that walks a shape ---- */

/* Has the layout of every LIST_OF. */
struct any_list {
    const void *items;
    size_t count;
};

struct any_list shape_get_list(const struct shape_field *field, const void *value);
void shape_set_list(const struct shape_field *field, void *value, struct any_list list);

/* What a struct maybe that is absent reads as. No present one can have this value. */
#define SHAPE_ABSENT INT64_MIN
/* A uint64_t keeps its bits. */
int64_t shape_get_number(const struct shape_field *field, const void *value);
/* False if the number does not fit the field. */
bool shape_set_number(const struct shape_field *field, void *value, int64_t number);
