#include "asn1/map/builder.h"

#include <string.h>

#include "asn1/map/conditions.h"

struct value *builder_start(struct builder *builder, struct value *value, const struct type *type)
{
    *value = (struct value){.type = type};
    if (type->kind != KIND_RECORD && type->kind != KIND_CHOICE)
        return value;
    value->items = ARENA_ARRAY(builder->arena, struct value, type->kind == KIND_RECORD ? type->count : 1);
    if (!value->items)
        value->type = NULL;
    else if (type == TYPE(Utran_Body))
        value->items[0].type = TYPE(Utran_Ies);
    return value->type ? value : NULL;
}

static struct value *start_ie(struct builder *builder, struct value *value, const struct ie_rule *rule)
{
    struct ie *ie = ARENA_NEW(builder->arena, struct ie);
    if (!ie)
        return NULL;
    *ie = (struct ie){.id = rule->id, .criticality = rule->criticality, .rule = rule};
    *value = (struct value){.type = TYPE(Utran_Ie), .ie = ie};
    return builder_start(builder, &ie->value, TYPE(rule->type));
}

static const struct ie_rule *rules_of(const struct builder *builder, const struct value *parent)
{
    return rules_within(builder->grammar, builder->body_rules, parent->type);
}

static struct value *put_in_container(struct builder *builder, struct value *record, const struct ie_rule *rule)
{
    int index = value_member_index(record->type, rule->place);
    struct value *container = &record->items[index], added;
    if (!container->items) {
        size_t capacity = 0;
        for (const struct ie_rule *row = rules_of(builder, record); row->place; row++)
            capacity += row->place == rule->place;
        container->type = record->type->members[index].type;
        container->items = ARENA_ARRAY(builder->arena, struct value, capacity);
        if (!container->items)
            return NULL;
    }
    int64_t at = 0;
    while (at < container->number && container->items[at].ie->rule < rule)
        at++;
    if (at < container->number && container->items[at].ie->rule == rule)
        return container->items[at].ie->value.type ? &container->items[at].ie->value : NULL;

    struct value *inner = start_ie(builder, &added, rule);
    if (inner) {
        memmove(&container->items[at + 1], &container->items[at], (size_t)(container->number - at) * sizeof added);
        container->number++;
        container->items[at] = added;
    }
    return inner;
}

static void note_lacking(struct builder *builder, enum field field)
{
    if (!builder->lacking)
        builder->lacking = field;
}

static inline struct value *put_member(struct builder *builder, struct value *parent, enum field field, bool if_any)
{
    if (!parent)
        return NULL;
    int index = value_member_index(parent->type, field);
    if (index < 0) {
        const struct ie_rule *rule = rules_find_field(rules_of(builder, parent), field);
        if (!rule && !if_any)
            note_lacking(builder, field);
        if (rule && parent->type->kind == KIND_CHOICE) {
            parent->number = value_member_index(parent->type, rule->place);
            return start_ie(builder, parent->items, rule);
        }
        return rule ? put_in_container(builder, parent, rule) : NULL;
    }
    const struct type *type = parent->type->members[index].type;
    if (parent->type->kind == KIND_CHOICE) {
        parent->number = index;
        return builder_start(builder, parent->items, type);
    }
    struct value *member = &parent->items[index];
    if (type->kind == KIND_IE)
        return start_ie(builder, member, rules_find_field(rules_of(builder, parent), field));
    return member->type ? member : builder_start(builder, member, type);
}

struct value *builder_put_if_any(struct builder *builder, struct value *parent, enum field field)
{
    return put_member(builder, parent, field, true);
}

struct value *builder_put(struct builder *builder, struct value *parent, enum field field)
{
    return put_member(builder, parent, field, false);
}

void builder_number_if_any(struct builder *builder, struct value *parent, enum field field, int64_t number)
{
    struct value *value = builder_put_if_any(builder, parent, field);
    if (value)
        value->number = number;
}

struct value *builder_number(struct builder *builder, struct value *parent, enum field field, int64_t number)
{
    struct value *value = put_member(builder, parent, field, false);
    if (value)
        value->number = number;
    return value;
}

void builder_maybe(struct builder *builder, struct value *parent, enum field field, struct maybe number)
{
    if (number.present)
        builder_number(builder, parent, field, number.value);
}

void builder_string(struct builder *builder, struct value *parent, enum field field, const uint8_t *data, size_t size)
{
    struct value *string = builder_number(builder, parent, field, (int64_t)size);
    if (string)
        string->data = arena_copy(builder->arena, data, value_string_octets(string));
}

struct value *builder_list(struct builder *builder, struct value *parent, enum field field, size_t count)
{
    struct value *list = count ? builder_put(builder, parent, field) : NULL;
    if (list)
        list->items = ARENA_ARRAY(builder->arena, struct value, count);
    return list && list->items ? list : NULL;
}

struct value *builder_add_item(struct builder *builder, struct value *list)
{
    if (!list)
        return NULL;
    struct value *item = &list->items[list->number++];
    const struct type *type = list->type->element;
    return type->kind == KIND_IE ? start_ie(builder, item, rules_of(builder, list))
                                 : builder_start(builder, item, type);
}

enum place { NO_PLACE, OPTIONAL_PLACE, MANDATORY_PLACE };

static inline enum place place_of(const struct builder *builder, const struct value *parent, enum field field)
{
    int index = value_member_index(parent->type, field);
    if (index >= 0)
        return parent->type->members[index].optional ? OPTIONAL_PLACE : MANDATORY_PLACE;
    const struct ie_rule *rule = rules_find_field(rules_of(builder, parent), field);
    if (!rule)
        return NO_PLACE;
    return rule->presence == OPTIONAL ? OPTIONAL_PLACE : MANDATORY_PLACE;
}

bool builder_has_place(const struct builder *builder, const struct value *parent, enum field field)
{
    return parent && place_of(builder, parent, field) != NO_PLACE;
}

bool builder_is_mandatory(const struct builder *builder, const struct value *parent, enum field field)
{
    return parent && place_of(builder, parent, field) == MANDATORY_PLACE;
}

struct value *builder_require(struct builder *builder, struct value *value, const char *what)
{
    if (!value && !builder->unsendable)
        builder->unsendable = what;
    return value;
}

bool builder_explain(const struct builder *builder, const char *message, struct error *error)
{
    const char *protocol = protocol_title(builder->grammar->protocol);
    if (builder->arena->exhausted)
        return FAIL(error, "out of memory");
    if (builder->unsendable)
        return FAIL(error, "%s's %s cannot carry %s", protocol, message, builder->unsendable);
    return FAIL(error, "%s's %s has no member \"%s\" where it was written", protocol, message,
                field_names[builder->lacking]);
}

static bool is_empty(const struct value *record)
{
    for (size_t i = 0; record->type && i < record->type->count; i++)
        if (record->items[i].type)
            return false;
    return true;
}

void builder_drop_if_empty(struct value *body, enum field field)
{
    struct value *ies = &body->items[0];
    for (int64_t i = 0; i < ies->number; i++) {
        if (ies->items[i].ie->rule->field != field || !is_empty(&ies->items[i].ie->value))
            continue;
        ies->number--;
        memmove(&ies->items[i], &ies->items[i + 1], (size_t)(ies->number - i) * sizeof *ies->items);
    }
}

static bool has_number(const struct binding *binding, const void *model)
{
    if (binding->storage != STORED_MAYBE)
        return binding->storage != STORED_NOWHERE;
    return ((const struct maybe *)((const char *)model + binding->offset))->present;
}

static int64_t number_to_send(const struct binding *binding, const void *model)
{
    if (binding->storage == STORED_NOWHERE)
        return binding->usual;
    const void *field = (const char *)model + binding->offset;
    switch (binding->storage) {
    case STORED_MAYBE:
        return value_or(*(const struct maybe *)field, binding->usual);
    case STORED_U8:
        return *(const uint8_t *)field;
    case STORED_U16:
        return *(const uint16_t *)field;
    case STORED_I32:
        return *(const int32_t *)field;
    case STORED_U32:
        return *(const uint32_t *)field;
    default:
        return *(const int64_t *)field;
    }
}

void builder_bound(struct builder *builder, struct value *record, const struct binding *bindings, const void *model)
{
    for (const struct binding *binding = bindings; record && binding->field; binding++) {
        enum place place = place_of(builder, record, binding->field);
        if (place == NO_PLACE && !binding->if_any)
            note_lacking(builder, binding->field);
        else if (place == MANDATORY_PLACE || (place == OPTIONAL_PLACE && has_number(binding, model)))
            builder_number(builder, record, binding->field, number_to_send(binding, model));
    }
}

void builder_meet_condition(struct builder *builder, struct value *record, int32_t usual)
{
    const struct condition *condition = record ? condition_of(record->type) : NULL;
    if (!condition)
        return;
    struct value *member = &record->items[value_member_index(record->type, condition->member)];
    if (!condition_holds(condition, record))
        *member = (struct value){0};
    else if (!member->type)
        builder_number(builder, record, condition->member, usual);
}
