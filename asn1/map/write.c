#include "asn1/map/write.h"

#include <string.h>

#include "asn1/conditions.h"

struct value *start_value(struct writer *writer, struct value *value, const struct type *type)
{
    *value = (struct value){.type = type};
    if (type->kind != KIND_RECORD && type->kind != KIND_CHOICE)
        return value;
    value->items = ARENA_ARRAY(writer->arena, struct value, type->kind == KIND_RECORD ? type->count : 1);
    if (!value->items)
        value->type = NULL;
    else if (type == TYPE(Utran_Body))
        value->items[0].type = TYPE(Utran_Ies);
    return value->type ? value : NULL;
}

static struct value *start_ie(struct writer *writer, struct value *value, const struct ie_rule *rule)
{
    struct ie *ie = ARENA_NEW(writer->arena, struct ie);
    if (!ie)
        return NULL;
    *ie = (struct ie){.id = rule->id, .criticality = rule->criticality, .rule = rule};
    *value = (struct value){.type = TYPE(Utran_Ie), .ie = ie};
    return start_value(writer, &ie->value, TYPE(rule->type));
}

static const struct ie_rule *rules_of(const struct writer *writer, const struct value *parent)
{
    return rules_within(writer->grammar, writer->body_rules, parent->type);
}

static struct value *put_in_container(struct writer *writer, struct value *record, const struct ie_rule *rule)
{
    int index = member_index(record->type, rule->place);
    struct value *container = &record->items[index], added;
    if (!container->items) {
        size_t capacity = 0;
        for (const struct ie_rule *row = rules_of(writer, record); row->place; row++)
            capacity += row->place == rule->place;
        container->type = record->type->members[index].type;
        container->items = ARENA_ARRAY(writer->arena, struct value, capacity);
        if (!container->items)
            return NULL;
    }
    int64_t at = 0;
    while (at < container->number && container->items[at].ie->rule < rule)
        at++;
    if (at < container->number && container->items[at].ie->rule == rule)
        return container->items[at].ie->value.type ? &container->items[at].ie->value : NULL;

    struct value *inner = start_ie(writer, &added, rule);
    if (inner) {
        memmove(&container->items[at + 1], &container->items[at], (size_t)(container->number++ - at) * sizeof added);
        container->items[at] = added;
    }
    return inner;
}

struct value *put(struct writer *writer, struct value *parent, enum field field)
{
    if (!parent)
        return NULL;
    int index = member_index(parent->type, field);
    if (index < 0) {
        const struct ie_rule *rule = rule_of_field(rules_of(writer, parent), field);
        return rule ? put_in_container(writer, parent, rule) : NULL;
    }
    const struct type *type = parent->type->members[index].type;
    if (parent->type->kind == KIND_CHOICE) {
        parent->number = index;
        return start_value(writer, parent->items, type);
    }
    struct value *member = &parent->items[index];
    if (type->kind == KIND_IE)
        return start_ie(writer, member, rule_of_field(rules_of(writer, parent), field));
    return member->type ? member : start_value(writer, member, type);
}

struct value *put_either(struct writer *writer, struct value *parent, enum field first, enum field second)
{
    return put(writer, parent, has_place(writer, parent, first) ? first : second);
}

struct value *put_number(struct writer *writer, struct value *parent, enum field field, int64_t number)
{
    struct value *value = put(writer, parent, field);
    if (value)
        value->number = number;
    return value;
}

void put_maybe(struct writer *writer, struct value *parent, enum field field, struct maybe number)
{
    if (number.present)
        put_number(writer, parent, field, number.value);
}

void put_string(struct writer *writer, struct value *parent, enum field field, const uint8_t *data, size_t size)
{
    struct value *string = put_number(writer, parent, field, (int64_t)size);
    if (string)
        string->data = arena_copy(writer->arena, data, string_octets(string));
}

struct value *put_list(struct writer *writer, struct value *parent, enum field field, size_t count)
{
    struct value *list = count ? put(writer, parent, field) : NULL;
    if (list)
        list->items = ARENA_ARRAY(writer->arena, struct value, count);
    return list && list->items ? list : NULL;
}

struct value *add_item(struct writer *writer, struct value *list)
{
    if (!list)
        return NULL;
    struct value *item = &list->items[list->number++];
    const struct type *type = list->type->element;
    return type->kind == KIND_IE ? start_ie(writer, item, rules_of(writer, list)) : start_value(writer, item, type);
}

bool has_place(const struct writer *writer, const struct value *parent, enum field field)
{
    return parent && (member_index(parent->type, field) >= 0 || rule_of_field(rules_of(writer, parent), field));
}

bool is_mandatory(const struct writer *writer, const struct value *parent, enum field field)
{
    if (!parent)
        return false;
    int index = member_index(parent->type, field);
    if (index >= 0)
        return !parent->type->members[index].optional;
    const struct ie_rule *rule = rule_of_field(rules_of(writer, parent), field);
    return rule && rule->presence != OPTIONAL;
}

struct value *needed(struct writer *writer, struct value *value, const char *what)
{
    if (!value && !writer->unsendable)
        writer->unsendable = what;
    return value;
}

static bool is_empty(const struct value *record)
{
    for (size_t i = 0; record->type && i < record->type->count; i++)
        if (record->items[i].type)
            return false;
    return true;
}

void drop_if_empty(struct value *body, enum field field)
{
    struct value *ies = &body->items[0];
    for (int64_t i = 0; i < ies->number; i++)
        if (ies->items[i].ie->rule->field == field && is_empty(&ies->items[i].ie->value))
            memmove(&ies->items[i], &ies->items[i + 1], (size_t)(--ies->number - i) * sizeof *ies->items);
}

static struct maybe stored(const struct binding *binding, const void *model)
{
    if (binding->storage == STORED_NOWHERE)
        return (struct maybe){0};
    const void *field = (const char *)model + binding->offset;
    switch (binding->storage) {
    case STORED_MAYBE:
        return *(const struct maybe *)field;
    case STORED_U8:
        return some(*(const uint8_t *)field);
    case STORED_U16:
        return some(*(const uint16_t *)field);
    default:
        return some(*(const int32_t *)field);
    }
}

void write_bound(struct writer *writer, struct value *record, const struct binding *bindings, const void *model)
{
    for (const struct binding *binding = bindings; record && binding->field; binding++) {
        struct maybe number = stored(binding, model);
        if (number.present || is_mandatory(writer, record, binding->field))
            put_number(writer, record, binding->field, value_or(number, binding->usual));
    }
}

void meet_condition(struct writer *writer, struct value *record, int32_t usual)
{
    const struct condition *condition = record ? condition_of(record->type) : NULL;
    if (!condition)
        return;
    struct value *member = &record->items[member_index(record->type, condition->member)];
    if (!condition_holds(condition, record))
        *member = (struct value){0};
    else if (!member->type)
        put_number(writer, record, condition->member, usual);
}
