/* Reading a tree by name. IEs look like members, and one that clause 10 passed over is absent. NULL is absent too. */
#pragma once

#include "asn1/map/binding.h"
#include "asn1/per/value.h"

static inline const struct value *reader_unwrap(const struct value *value)
{
    if (!value->type || value->type->kind != KIND_IE)
        return value->type ? value : NULL;
    return value->ie && value->ie->rule && !value->ie->passed_over ? &value->ie->value : NULL;
}

/* From the record's containers. */
const struct value *reader_get_ie(const struct value *record, enum field field);

/* A record's member or IE, or a choice's alternative if that is the one chosen. */
static inline const struct value *reader_get(const struct value *parent, enum field field)
{
    if (!parent || !parent->type || !parent->type->positions || !parent->items)
        return NULL;
    int index = value_member_index(parent->type, field);
    if (parent->type->kind == KIND_CHOICE)
        return parent->number == index ? reader_unwrap(parent->items) : NULL;
    return index >= 0 ? reader_unwrap(&parent->items[index]) : reader_get_ie(parent, field);
}

/* As reader_get() on a choice, but it also finds an IE that is the alternative `later`. */
const struct value *reader_get_alternative(const struct value *choice, enum field field);

/* The first of two names that is present. */
const struct value *reader_get_either(const struct value *parent, enum field first, enum field second);

static inline size_t reader_count(const struct value *list)
{
    return list ? (size_t)list->number : 0;
}

static inline const struct value *reader_item(const struct value *list, size_t index)
{
    return index < reader_count(list) ? reader_unwrap(&list->items[index]) : NULL;
}

static inline struct maybe reader_maybe(const struct value *parent, enum field field)
{
    const struct value *value = reader_get(parent, field);
    return value ? some(value->number) : (struct maybe){0};
}

/* Returns 0 if it is absent. A number that is wider than this needs a binding, or reader_get(). */
static inline int32_t reader_number(const struct value *parent, enum field field)
{
    return reader_maybe(parent, field).value;
}

/* Leaves a field as it was where its member is absent. */
void reader_bound(const struct value *record, const struct binding *bindings, void *model);

typedef void item_reader(struct arena *arena, const struct value *item, void *model);

/* Without memory the list is empty, and the arena says so. */
const void *reader_list(struct arena *arena, const struct value *list, item_reader *read, size_t size, size_t *count);
#define READER_LIST(arena, list, read, model)                                                                          \
    ((model).items = reader_list(arena, list, read, sizeof *(model).items, &(model).count))
