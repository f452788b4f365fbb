#include "server/store/messages.h"

#include <string.h>

void *stored_message_new(const ProtobufCMessageDescriptor *type, struct arena *arena)
{
    void *message = arena_alloc(arena, type->sizeof_message);
    if (message)
        protobuf_c_message_init(type, message);
    return message;
}

bool stored_message_pack(const void *message, struct arena *arena, struct bytes *packed)
{
    uint8_t *data = arena_alloc(arena, protobuf_c_message_get_packed_size(message));
    if (!data)
        return false;
    *packed = (struct bytes){data, protobuf_c_message_pack(message, data)};
    return true;
}

static void *allocate(void *arena, size_t size)
{
    return arena_alloc(arena, size);
}

static void leave_to_arena(void *arena, void *memory)
{
    (void)arena, (void)memory;
}

void *stored_message_unpack(const ProtobufCMessageDescriptor *type, struct bytes packed, struct arena *arena)
{
    ProtobufCAllocator allocator = {.alloc = allocate, .free = leave_to_arena, .allocator_data = arena};
    return protobuf_c_message_unpack(type, &allocator, packed.size, packed.data);
}

const ProtobufCFieldDescriptor *stored_message_field(const void *message, const char *name)
{
    const ProtobufCMessage *base = message;
    return protobuf_c_message_descriptor_get_field_by_name(base->descriptor, name);
}

/* A shape's rows mostly stand in the order of the message's fields, which saves the search. */
static const ProtobufCFieldDescriptor *field_for_row(const void *message, const struct shape *shape, size_t row)
{
    const ProtobufCMessageDescriptor *type = ((const ProtobufCMessage *)message)->descriptor;
    const char *name = shape->fields[row].name;
    if (row < type->n_fields && strcmp(type->fields[row].name, name) == 0)
        return &type->fields[row];
    return stored_message_field(message, name);
}

static void *member_of(const void *message, const ProtobufCFieldDescriptor *field)
{
    return (char *)message + field->offset;
}

/* The `has_` flag of an optional field, or the `n_` count of a repeated one. */
static void *quantifier_of(const void *message, const ProtobufCFieldDescriptor *field)
{
    return (char *)message + field->quantifier_offset;
}

void stored_message_set_number(void *message, const ProtobufCFieldDescriptor *field, int64_t number)
{
    *(protobuf_c_boolean *)quantifier_of(message, field) = true;
    if (field->type == PROTOBUF_C_TYPE_BOOL)
        *(protobuf_c_boolean *)member_of(message, field) = number != 0;
    else
        *(int64_t *)member_of(message, field) = number;
}

static int64_t get_number(const void *message, const ProtobufCFieldDescriptor *field, int64_t if_absent)
{
    if (!*(const protobuf_c_boolean *)quantifier_of(message, field))
        return if_absent;
    if (field->type == PROTOBUF_C_TYPE_BOOL)
        return *(const protobuf_c_boolean *)member_of(message, field);
    return *(const int64_t *)member_of(message, field);
}

void stored_message_set_bytes(void *message, const ProtobufCFieldDescriptor *field, struct bytes bytes)
{
    *(protobuf_c_boolean *)quantifier_of(message, field) = bytes.size > 0;
    *(ProtobufCBinaryData *)member_of(message, field) = (ProtobufCBinaryData){bytes.size, (uint8_t *)bytes.data};
}

void *stored_message_add_child(void *message, const ProtobufCFieldDescriptor *field, struct arena *arena)
{
    void *child = stored_message_new(field->descriptor, arena);
    memcpy(member_of(message, field), (const void *)&child, sizeof child);
    return child;
}

void **stored_message_add_children(void *message, const ProtobufCFieldDescriptor *field, size_t count,
                                   struct arena *arena)
{
    void **children = ARENA_ARRAY(arena, void *, count);
    if (!children)
        return NULL;
    for (size_t i = 0; i < count; i++) {
        children[i] = stored_message_new(field->descriptor, arena);
        if (!children[i])
            return NULL;
    }
    memcpy(member_of(message, field), (const void *)&children, sizeof children);
    *(size_t *)quantifier_of(message, field) = count;
    return children;
}

/* The number that is stored by leaving its field out. */
static int64_t unwritten_number(const struct shape_field *row)
{
    return row->type == FIELD_MAYBE ? SHAPE_ABSENT : 0;
}

static bool write_field(void *message, const ProtobufCFieldDescriptor *field, const struct shape_field *row,
                        const void *value, struct arena *arena)
{
    if (row->type == FIELD_STRUCT) {
        void *child = stored_message_add_child(message, field, arena);
        return child && stored_message_write(child, row->shape, (const char *)value + row->offset, arena);
    }
    if (row->type == FIELD_LIST) {
        struct any_list list = shape_get_list(row, value);
        void **children = stored_message_add_children(message, field, list.count, arena);
        for (size_t i = 0; children && i < list.count; i++)
            if (!stored_message_write(children[i], row->shape, (const char *)list.items + i * row->shape->size, arena))
                return false;
        return children != NULL;
    }
    if (row->type == FIELD_OCTETS) {
        /* Zeros at the end are left out, and come back as such. */
        struct bytes octets = {(const uint8_t *)value + row->offset, row->max_items};
        while (octets.size && !octets.data[octets.size - 1])
            octets.size--;
        stored_message_set_bytes(message, field, octets);
        return true;
    }
    int64_t number = shape_get_number(row, value);
    if (number != unwritten_number(row))
        stored_message_set_number(message, field, number);
    return true;
}

bool stored_message_write(void *message, const struct shape *shape, const void *value, struct arena *arena)
{
    for (size_t i = 0; i < shape->field_count; i++) {
        if (shape->fields[i].is_unstored)
            continue;
        const ProtobufCFieldDescriptor *field = field_for_row(message, shape, i);
        if (!field || !write_field(message, field, &shape->fields[i], value, arena))
            return false;
    }
    return true;
}

static bool read_list(const void *message, const ProtobufCFieldDescriptor *field, const struct shape_field *row,
                      void *value, struct arena *arena)
{
    size_t count = *(const size_t *)quantifier_of(message, field);
    void **children;
    memcpy((void *)&children, member_of(message, field), sizeof children);
    char *items = count <= row->max_items ? arena_array(arena, count, row->shape->size) : NULL;
    if (!items)
        return false;
    shape_set_list(row, value, (struct any_list){items, count});
    for (size_t i = 0; i < count; i++)
        if (!stored_message_read(children[i], row->shape, items + i * row->shape->size, arena))
            return false;
    return true;
}

static bool read_field(const void *message, const ProtobufCFieldDescriptor *field, const struct shape_field *row,
                       void *value, struct arena *arena)
{
    if (row->type == FIELD_LIST)
        return read_list(message, field, row, value, arena);
    if (row->type == FIELD_STRUCT) {
        const void *child;
        memcpy((void *)&child, member_of(message, field), sizeof child);
        return !child || stored_message_read(child, row->shape, (char *)value + row->offset, arena);
    }
    if (row->type == FIELD_OCTETS) {
        const ProtobufCBinaryData *octets = member_of(message, field);
        if (octets->len && octets->len <= row->max_items)
            memcpy((char *)value + row->offset, octets->data, octets->len);
        return octets->len <= row->max_items;
    }
    return shape_set_number(row, value, get_number(message, field, unwritten_number(row)));
}

bool stored_message_read(const void *message, const struct shape *shape, void *value, struct arena *arena)
{
    for (size_t i = 0; i < shape->field_count; i++) {
        if (shape->fields[i].is_unstored)
            continue;
        const ProtobufCFieldDescriptor *field = field_for_row(message, shape, i);
        if (!field || !read_field(message, field, &shape->fields[i], value, arena))
            return false;
    }
    return true;
}
