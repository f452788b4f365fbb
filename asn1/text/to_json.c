#include "asn1/text/json.h"

#include "asn1/map/reader.h"
#include "base/hex.h"

static json_t *hex_of(struct arena *arena, const struct value *string)
{
    return json_string(hex_format(arena, (struct bytes){string->data, value_string_octets(string)}));
}

/* Both take over `item`, and on failure free everything and give NULL, so that calls can be chained. */
static json_t *with(json_t *object, const char *key, json_t *item)
{
    if (json_object_set_new(object, key, item) == 0)
        return object;
    json_decref(object);
    return NULL;
}

static json_t *followed_by(json_t *array, json_t *item)
{
    if (json_array_append_new(array, item) == 0)
        return array;
    json_decref(array);
    return NULL;
}

static json_t *items_to_json(struct arena *arena, const struct value *items, size_t count)
{
    json_t *array = json_array();
    for (size_t i = 0; i < count; i++)
        array = followed_by(array, items[i].type ? value_to_json(arena, &items[i]) : json_null());
    return array;
}

static json_t *with_members(struct arena *arena, json_t *object, const struct value *record, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (record->items[i].type)
            object = with(object, field_names[record->type->members[i].field], value_to_json(arena, &record->items[i]));
    if (record->number)
        object = with(object, "additions", items_to_json(arena, record->items + count, (size_t)record->number));
    return object;
}

static json_t *with_alternative(struct arena *arena, json_t *object, const struct value *choice)
{
    if (choice->number < choice->type->count)
        return with(object, field_names[choice->type->members[choice->number].field],
                    value_to_json(arena, choice->items));
    return with(with(object, "alternative", json_integer(choice->number)), "raw", hex_of(arena, choice->items));
}

static json_t *ie_to_json(struct arena *arena, const struct ie *ie)
{
    json_t *object = with(json_object(), "id", json_integer(ie->id));
    if (ie->rule)
        object = with(object, "name", json_string(field_names[ie->rule->field]));
    object = with(object, "criticality", json_string(TYPE(Utran_Criticality)->names[ie->criticality]));
    return with(object, ie->value.type == RAW_OCTETS ? "raw" : "value", value_to_json(arena, &ie->value));
}

json_t *value_to_json(struct arena *arena, const struct value *value)
{
    const struct type *type = value->type;
    switch (type->kind) {
    case KIND_BOOLEAN:
        return json_boolean(value->number);
    case KIND_INTEGER:
        return json_integer(value->number);
    case KIND_ENUMERATED:
        return value->number < type->count ? json_string(type->names[value->number]) : json_integer(value->number);
    case KIND_BITS:
        if (value->number % 8)
            return with(with(json_object(), "bits", json_integer(value->number)), "hex", hex_of(arena, value));
        return hex_of(arena, value);
    case KIND_OCTETS:
        return hex_of(arena, value);
    case KIND_RECORD:
        return with_members(arena, json_object(), value, type->count);
    case KIND_CHOICE:
        return with_alternative(arena, json_object(), value);
    case KIND_LIST:
        return items_to_json(arena, value->items, (size_t)value->number);
    case KIND_IE:
        return ie_to_json(arena, value->ie);
    default:
        return json_null();
    }
}

/* The envelope and the body are flattened into one object. */
json_t *tree_to_json(struct arena *arena, const struct tree *tree)
{
    const struct value *envelope = &tree->envelope, *message = envelope->items;
    json_t *object = with(json_object(), "protocol", json_string(protocol_names[tree->protocol]));
    object = with(object, "message", json_string(tree_title(tree)));
    if (envelope->number >= envelope->type->count)
        return with_alternative(arena, object, envelope);
    object = with(object, "kind", json_string(field_names[envelope->type->members[envelope->number].field]));
    object = with_members(arena, object, message, message->type->count - (size_t)1);
    if (!tree->body.type)
        return with(object, "raw", hex_of(arena, reader_get(message, F_value)));
    return with_members(arena, object, &tree->body, tree->body.type->count);
}
