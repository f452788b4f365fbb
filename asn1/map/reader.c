#include "asn1/map/reader.h"

static const struct value *find_in(const struct value *container, enum field field)
{
    for (size_t i = 0; i < reader_count(container); i++) {
        const struct ie_rule *rule = container->items[i].ie->rule;
        if (rule && rule->field == field)
            return reader_unwrap(&container->items[i]);
    }
    return NULL;
}

const struct value *reader_get_ie(const struct value *record, enum field field)
{
    const struct value *last = &record->items[record->type->count - 1];
    const struct value *found = record->type == TYPE(Utran_Body) ? find_in(record->items, field) : NULL;
    return !found && last->type == TYPE(Utran_Extensions) ? find_in(last, field) : found;
}

const struct value *reader_get_alternative(const struct value *choice, enum field field)
{
    const struct value *later = reader_get(choice, F_later);
    if (later)
        return choice->items->ie->rule->field == field ? later : NULL;
    return reader_get(choice, field);
}

const struct value *reader_get_either(const struct value *parent, enum field first, enum field second)
{
    const struct value *value = reader_get(parent, first);
    return value ? value : reader_get(parent, second);
}

void reader_bound(const struct value *record, const struct binding *bindings, void *model)
{
    for (const struct binding *binding = bindings; record && binding->field; binding++) {
        const struct value *value = binding->storage ? reader_get(record, binding->field) : NULL;
        void *field = (char *)model + binding->offset;
        if (!value)
            continue;
        if (binding->storage == STORED_MAYBE)
            *(struct maybe *)field = some(value->number);
        else if (binding->storage == STORED_U8)
            *(uint8_t *)field = (uint8_t)value->number;
        else if (binding->storage == STORED_U16)
            *(uint16_t *)field = (uint16_t)value->number;
        else if (binding->storage == STORED_I64)
            *(int64_t *)field = value->number;
        else
            *(uint32_t *)field = (uint32_t)value->number;
    }
}

const void *reader_list(struct arena *arena, const struct value *list, item_reader *read, size_t size, size_t *count)
{
    char *items = reader_count(list) ? arena_array(arena, reader_count(list), size) : NULL;
    *count = 0;
    for (size_t i = 0; items && i < reader_count(list); i++) {
        const struct value *item = reader_item(list, i);
        if (item)
            read(arena, item, items + size * (*count)++);
    }
    return items;
}
