#include "model/shape.h"

#include <stdalign.h>
#include <stdlib.h>
#include <string.h>

#include "base/map.h"

static const void *member_of(const struct shape_field *field, const void *value)
{
    return (const char *)value + field->offset;
}

static const void *item_of(const struct shape_field *field, struct any_list list, size_t index)
{
    return (const char *)list.items + index * field->shape->size;
}

struct any_list shape_get_list(const struct shape_field *field, const void *value)
{
    struct any_list list;
    memcpy(&list, member_of(field, value), sizeof list);
    return list;
}

void shape_set_list(const struct shape_field *field, void *value, struct any_list list)
{
    memcpy((char *)value + field->offset, &list, sizeof list);
}

static inline int64_t get_number(enum field_type type, const void *member)
{
    /* Nearly all fields have one of the first two types, and every setup compares some hundreds of them. */
    if (type == FIELD_UINT8 || type == FIELD_BOOL)
        return *(const uint8_t *)member;
    if (type == FIELD_MAYBE) {
        const struct maybe *maybe = member;
        return maybe->present ? maybe->value : SHAPE_ABSENT;
    }
    switch (type) {
    case FIELD_UINT16:
        return *(const uint16_t *)member;
    case FIELD_UINT32:
        return *(const uint32_t *)member;
    case FIELD_INT8:
        return *(const int8_t *)member;
    case FIELD_INT16:
        return *(const int16_t *)member;
    case FIELD_INT32:
        return *(const int32_t *)member;
    default:
        return *(const int64_t *)member;
    }
}

int64_t shape_get_number(const struct shape_field *field, const void *value)
{
    return get_number(field->type, member_of(field, value));
}

bool shape_set_number(const struct shape_field *field, void *value, int64_t number)
{
    void *member = (char *)value + field->offset;
    switch (field->type) {
    case FIELD_BOOL:
        *(bool *)member = number != 0;
        break;
    case FIELD_UINT8:
    case FIELD_INT8:
        *(uint8_t *)member = (uint8_t)number;
        break;
    case FIELD_UINT16:
    case FIELD_INT16:
        *(uint16_t *)member = (uint16_t)number;
        break;
    case FIELD_UINT32:
    case FIELD_INT32:
        *(uint32_t *)member = (uint32_t)number;
        break;
    case FIELD_MAYBE:
        *(struct maybe *)member = number == SHAPE_ABSENT ? (struct maybe){0} : some(number);
        break;
    default:
        *(int64_t *)member = number;
    }
    return get_number(field->type, member) == number;
}

static bool lists_are_equal(const struct shape_field *field, struct any_list a, struct any_list b)
{
    if (a.count != b.count)
        return false;
    /* The same bytes are the same items, which is the usual case and far quicker to see. Other bytes prove nothing. */
    if (!a.count || memcmp(a.items, b.items, a.count * field->shape->size) == 0)
        return true;
    for (size_t i = 0; i < a.count; i++)
        if (!shape_equal(field->shape, item_of(field, a, i), item_of(field, b, i)))
            return false;
    return true;
}

bool shape_equal(const struct shape *shape, const void *a, const void *b)
{
    for (const struct shape_field *field = shape->fields; field < shape->fields + shape->field_count; field++) {
        bool equal;
        if (field->type == FIELD_LIST)
            equal = lists_are_equal(field, shape_get_list(field, a), shape_get_list(field, b));
        else if (field->type == FIELD_STRUCT)
            equal = shape_equal(field->shape, member_of(field, a), member_of(field, b));
        else if (field->type == FIELD_OCTETS)
            equal = memcmp(member_of(field, a), member_of(field, b), field->max_items) == 0;
        else
            equal = get_number(field->type, member_of(field, a)) == get_number(field->type, member_of(field, b));
        if (!equal)
            return false;
    }
    return true;
}

/* The rotation brings the well-mixed high bits down, and the odd factor spreads the new number. */
static uint64_t mix(uint64_t hash, uint64_t number)
{
    return ((hash << 23 | hash >> 41) ^ number) * 0x9e3779b97f4a7c15;
}

static uint64_t add_to_hash(uint64_t hash, const struct shape *shape, const void *value)
{
    for (const struct shape_field *field = shape->fields; field < shape->fields + shape->field_count; field++) {
        if (field->type == FIELD_LIST) {
            struct any_list list = shape_get_list(field, value);
            hash = mix(hash, list.count);
            for (size_t i = 0; i < list.count; i++)
                hash = add_to_hash(hash, field->shape, item_of(field, list, i));
        } else if (field->type == FIELD_STRUCT) {
            hash = add_to_hash(hash, field->shape, member_of(field, value));
        } else if (field->type == FIELD_OCTETS) {
            hash = mix(hash, hash_bytes(member_of(field, value), field->max_items));
        } else {
            hash = mix(hash, (uint64_t)get_number(field->type, member_of(field, value)));
        }
    }
    return hash;
}

uint64_t shape_hash(const struct shape *shape, const void *value)
{
    uint64_t hash = add_to_hash(1, shape, value);
    return hash ^ hash >> 32;
}

static size_t aligned(size_t size)
{
    return (size + alignof(int64_t) - 1) / alignof(int64_t) * alignof(int64_t);
}

static size_t size_of_lists(const struct shape *shape, const void *value)
{
    size_t size = 0;
    for (const struct shape_field *field = shape->fields; field < shape->fields + shape->field_count; field++) {
        if (field->type == FIELD_STRUCT)
            size += size_of_lists(field->shape, member_of(field, value));
        if (field->type != FIELD_LIST)
            continue;
        struct any_list list = shape_get_list(field, value);
        size += aligned(list.count * field->shape->size);
        for (size_t i = 0; i < list.count; i++)
            size += size_of_lists(field->shape, item_of(field, list, i));
    }
    return size;
}

/* Puts the lists at `room`, and returns where they end. */
static char *copy(const struct shape *shape, const void *from, char *to, char *room)
{
    for (const struct shape_field *field = shape->fields; field < shape->fields + shape->field_count; field++) {
        if (field->type == FIELD_LIST) {
            struct any_list list = shape_get_list(field, from);
            char *items = room;
            room += aligned(list.count * field->shape->size);
            shape_set_list(field, to, (struct any_list){list.count ? items : NULL, list.count});
            for (size_t i = 0; i < list.count; i++)
                room = copy(field->shape, item_of(field, list, i), items + i * field->shape->size, room);
        } else if (field->type == FIELD_STRUCT) {
            room = copy(field->shape, member_of(field, from), to + field->offset, room);
        } else if (field->type == FIELD_OCTETS) {
            memcpy(to + field->offset, member_of(field, from), field->max_items);
        } else {
            shape_set_number(field, to, shape_get_number(field, from));
        }
    }
    return room;
}

void *shape_clone(const struct shape *shape, const void *value, size_t header_size)
{
    size_t lists_offset = aligned(header_size + shape->size);
    char *block = calloc(1, lists_offset + size_of_lists(shape, value));
    if (block)
        copy(shape, value, block + header_size, block + lists_offset);
    return block;
}
