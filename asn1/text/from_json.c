#include "asn1/text/json.h"

#include <stdio.h>
#include <string.h>

#include "asn1/per/path.h"
#include "base/hex.h"
#include "base/text.h"

enum { MAX_STRING = 1 << 24, MAX_EXTENSION_INDEX = 65535, KEY_SIZE = 64 };

struct parser {
    const struct tree *tree;
    struct arena *arena;
    struct path path;
    struct error *error;
};

static bool parse(struct parser *parser, json_t *json, const struct type *type, struct ie_scope scope,
                  struct value *value);

static bool allocate(struct parser *parser, struct value *value, size_t count)
{
    value->items = ARENA_ARRAY(parser->arena, struct value, count);
    return value->items || FAIL(parser->error, "the message needs more memory than its limit");
}

static bool is_listed(const char *key, const char *const *keys)
{
    while (*keys && strcmp(*keys, key) != 0)
        keys++;
    return *keys != NULL;
}

static bool unknown_key(struct parser *parser, const char *key, const struct type *type, const char *const *others)
{
    char safe[KEY_SIZE];
    struct buffer known = {.limit = sizeof parser->error->text};
    for (size_t i = 0; type && i < type->count; i++)
        buffer_printf(&known, "%s%s", known.size ? ", " : "", field_names[type->members[i].field]);
    for (; !type && *others; others++)
        buffer_printf(&known, "%s%s", known.size ? ", " : "", *others);
    error_set(parser->error, "there is no \"%s\" here; the names are %s", text_escape(safe, sizeof safe, key),
              known.data ? (const char *)known.data : "");
    buffer_free(&known);
    return false;
}

static int member_named(const struct type *type, const char *name)
{
    for (int i = 0; type && i < type->count; i++)
        if (strcmp(field_names[type->members[i].field], name) == 0)
            return i;
    return -1;
}

/* Every key must be a member of `type`, which may be NULL, or one of `others`. */
static bool check_keys(struct parser *parser, json_t *object, const struct type *type, const char *const *others)
{
    if (!json_is_object(object))
        return FAIL(parser->error, "an object is needed");
    for (void *at = json_object_iter(object); at; at = json_object_iter_next(object, at)) {
        const char *key = json_object_iter_key(at);
        if (member_named(type, key) < 0 && !is_listed(key, others))
            return unknown_key(parser, key, type, others);
    }
    return true;
}

static bool parse_integer(struct parser *parser, json_t *json, int64_t min, int64_t max, int64_t *number)
{
    char digits[32];
    if (json_is_integer(json))
        snprintf(digits, sizeof digits, "%" JSON_INTEGER_FORMAT, json_integer_value(json));
    else if (json_is_real(json)) /* some tools write 1 as 1.0 */
        snprintf(digits, sizeof digits, "%.17g", json_real_value(json));
    else if (!json_is_string(json))
        return FAIL(parser->error, "a whole number is needed");
    return text_to_integer(json_is_string(json) ? json_string_value(json) : digits, min, max, number, parser->error);
}

static bool parse_enumerated(struct parser *parser, json_t *json, const struct type *type, int64_t *number)
{
    int index;
    if (!json_is_string(json))
        return parse_integer(parser, json, 0, type->max + (type->extensible ? MAX_EXTENSION_INDEX + 1 : 0), number);
    if (!text_to_keyword(json_string_value(json), type->names, &index, parser->error))
        return false;
    *number = index;
    return true;
}

static bool parse_hex(struct parser *parser, json_t *json, const struct type *type, struct value *string)
{
    if (!json_is_string(json))
        return FAIL(parser->error, "a string of hex is needed");
    struct buffer octets = {.limit = MAX_STRING};
    bool ok = !json_string_length(json) || hex_parse(json_string_value(json), &octets, parser->error);
    *string = (struct value){type, (int64_t)octets.size, {arena_copy(parser->arena, octets.data, octets.size)}};
    buffer_free(&octets);
    return ok && (string->data || FAIL(parser->error, "the message needs more memory than its limit"));
}

static bool parse_bits(struct parser *parser, json_t *json, const struct type *type, struct value *string)
{
    static const char *const keys[] = {"bits", "hex", NULL};
    bool has_size = json_is_object(json);
    if ((has_size && !check_keys(parser, json, NULL, keys)) ||
        !parse_hex(parser, has_size ? json_object_get(json, "hex") : json, type, string))
        return false;
    string->number *= 8;
    int64_t bits = string->number;
    return !has_size || parse_integer(parser, json_object_get(json, "bits"), MAX(bits - 7, 0), bits, &string->number) ||
           FAIL_AT(parser->error, "bits");
}

/* Missing members are left to the encoder. */
static bool parse_members(struct parser *parser, json_t *json, const struct type *type, struct value *record)
{
    json_t *additions = type->extensible ? json_object_get(json, "additions") : NULL;
    if (additions && !json_is_array(additions))
        return FAIL(parser->error, "additions must be an array");
    *record = (struct value){.type = type, .number = (int64_t)json_array_size(additions)};
    if (!allocate(parser, record, type->count + json_array_size(additions)))
        return false;

    const struct ie_rule *rules = rules_within(grammar_of(parser->tree->protocol), parser->tree->rules, type);
    for (size_t i = 0; i < type->count; i++) {
        const struct member *member = &type->members[i];
        json_t *item = json_object_get(json, field_names[member->field]);
        if (item && !parse(parser, item, member->type, (struct ie_scope){rules, member->field}, &record->items[i]))
            return path_in_member(&parser->path, member);
    }
    for (size_t i = 0; i < json_array_size(additions); i++) {
        json_t *item = json_array_get(additions, i);
        if (!json_is_null(item) && !parse_hex(parser, item, RAW_OCTETS, &record->items[type->count + i]))
            return FAIL_AT(parser->error, "additions");
    }
    return true;
}

static bool parse_unknown_alternative(struct parser *parser, json_t *json, struct value *choice)
{
    const struct type *type = choice->type;
    return (parse_integer(parser, json_object_get(json, "alternative"), type->count,
                          type->max + 1 + MAX_EXTENSION_INDEX, &choice->number) ||
            FAIL_AT(parser->error, "alternative")) &&
           (parse_hex(parser, json_object_get(json, "raw"), RAW_OCTETS, choice->items) ||
            FAIL_AT(parser->error, "raw"));
}

static bool parse_choice(struct parser *parser, json_t *json, const struct type *type, struct value *choice)
{
    static const char *const none[] = {NULL}, *const unknown[] = {"alternative", "raw", NULL};
    if (!allocate(parser, choice, 1))
        return false;
    if (type->extensible && json_object_get(json, "alternative"))
        return check_keys(parser, json, NULL, unknown) && parse_unknown_alternative(parser, json, choice);
    if (!check_keys(parser, json, type, none))
        return false;
    if (json_object_size(json) != 1)
        return FAIL(parser->error, "a choice takes exactly one key, such as \"%s\"", field_names[type->members->field]);
    void *only = json_object_iter(json);
    choice->number = member_named(type, json_object_iter_key(only));
    const struct member *member = &type->members[choice->number];
    struct ie_scope scope = rules_of_alternative(grammar_of(parser->tree->protocol), type, choice->number);
    return parse(parser, json_object_iter_value(only), member->type, scope, choice->items) ||
           path_in_member(&parser->path, member);
}

static bool parse_list(struct parser *parser, json_t *json, const struct type *type, struct ie_scope scope,
                       struct value *list)
{
    if (!json_is_array(json))
        return FAIL(parser->error, "an array is needed");
    list->number = (int64_t)json_array_size(json);
    if (!allocate(parser, list, json_array_size(json)))
        return false;
    scope = rules_of_items(grammar_of(parser->tree->protocol), type, scope);
    for (size_t i = 0; i < json_array_size(json); i++)
        if (!parse(parser, json_array_get(json, i), type->element, scope, &list->items[i]))
            return path_in_list(&parser->path, type, i);
    return true;
}

/* An IE is known by its id, or else by its name. */
static bool identify_ie(struct parser *parser, json_t *json, struct ie_scope scope, struct ie *ie)
{
    const char *name = json_string_value(json_object_get(json, "name"));
    int64_t id;
    if (json_object_get(json, "id")) {
        if (!parse_integer(parser, json_object_get(json, "id"), 0, UINT16_MAX, &id))
            return FAIL_AT(parser->error, "id");
        ie->id = (uint16_t)id;
        ie->rule = rules_find_id(scope, ie->id);
        return true;
    }
    for (const struct ie_rule *rule = scope.rules; name && rule && rule->place; rule++)
        if (rule->place == scope.place && strcmp(field_names[rule->field], name) == 0) {
            ie->id = rule->id;
            ie->rule = rule;
            return true;
        }
    return FAIL(parser->error, "an IE needs an id, or the name of one that belongs here");
}

static bool parse_ie_contents(struct parser *parser, json_t *json, struct ie *ie)
{
    json_t *criticality = json_object_get(json, "criticality");
    json_t *raw = json_object_get(json, "raw"), *value = json_object_get(json, "value");
    int64_t index = ie->rule ? ie->rule->criticality : 0;
    if (!criticality && !ie->rule)
        return FAIL(parser->error, "an unknown IE needs a criticality");
    if (criticality && !parse_enumerated(parser, criticality, TYPE(Utran_Criticality), &index))
        return FAIL_AT(parser->error, "criticality");
    ie->criticality = (uint8_t)index;
    if (!raw == !value || (value && !ie->rule))
        return FAIL(parser->error,
                    ie->rule ? "an IE takes either \"value\" or \"raw\"" : "an unknown IE takes \"raw\"");
    return parse(parser, raw ? raw : value, raw ? RAW_OCTETS : TYPE(ie->rule->type), (struct ie_scope){0}, &ie->value);
}

static bool parse_ie(struct parser *parser, json_t *json, struct ie_scope scope, struct value *value)
{
    static const char *const keys[] = {"id", "name", "criticality", "value", "raw", NULL};
    struct ie *ie = ARENA_NEW(parser->arena, struct ie);
    value->ie = ie;
    if (!ie)
        return FAIL(parser->error, "the message needs more memory than its limit");
    return check_keys(parser, json, NULL, keys) && identify_ie(parser, json, scope, ie) &&
           (parse_ie_contents(parser, json, ie) || path_in_ie(&parser->path, ie));
}

static bool parse(struct parser *parser, json_t *json, const struct type *type, struct ie_scope scope,
                  struct value *value)
{
    static const char *const none[] = {NULL}, *const additions[] = {"additions", NULL};
    *value = (struct value){.type = type};
    switch (type->kind) {
    case KIND_BOOLEAN:
        value->number = json_is_true(json);
        return json_is_boolean(json) || FAIL(parser->error, "true or false is needed");
    case KIND_INTEGER:
        return parse_integer(parser, json, INT64_MIN, INT64_MAX, &value->number);
    case KIND_ENUMERATED:
        return parse_enumerated(parser, json, type, &value->number);
    case KIND_BITS:
        return parse_bits(parser, json, type, value);
    case KIND_OCTETS:
        return parse_hex(parser, json, type, value);
    case KIND_RECORD:
        return check_keys(parser, json, type, type->extensible ? additions : none) &&
               parse_members(parser, json, type, value);
    case KIND_CHOICE:
        return parse_choice(parser, json, type, value);
    case KIND_LIST:
        return parse_list(parser, json, type, scope, value);
    case KIND_IE:
        return parse_ie(parser, json, scope, value);
    default:
        return json_is_null(json) || FAIL(parser->error, "null is needed");
    }
}

static bool parse_kind(struct parser *parser, json_t *json, struct value *envelope)
{
    const char *name = json_string_value(json_object_get(json, "kind"));
    envelope->number = name ? member_named(envelope->type, name) : -1;
    return envelope->number >= 0 ||
           FAIL(parser->error, "kind must be initiatingMessage, successfulOutcome, unsuccessfulOutcome or outcome");
}

static bool parse_pdu(struct parser *parser, json_t *json, struct tree *tree)
{
    /* The last six are only there for people and scripts to read. */
    static const char *const keys[] = {"protocol", "kind",  "ies",    "extensions", "additions", "raw", "alternative",
                                       "message",  "fault", "packet", "time_us",    "from",      "to",  NULL};
    const struct type *envelope = TYPE(grammar_of(tree->protocol)->envelope), *message = envelope->members->type;
    tree->envelope.type = envelope;
    if (!check_keys(parser, json, message, keys) || !allocate(parser, &tree->envelope, 1))
        return false;
    if (json_object_get(json, "alternative"))
        return parse_unknown_alternative(parser, json, &tree->envelope);
    if (!parse_kind(parser, json, &tree->envelope) || !parse_members(parser, json, message, tree->envelope.items))
        return false;
    tree_identify(tree);
    json_t *raw = json_object_get(json, "raw");
    if (raw && json_object_get(json, "ies"))
        return FAIL(parser->error, "a message takes either \"ies\" or \"raw\"");
    if (raw)
        return parse_hex(parser, raw, RAW_OCTETS, &tree->envelope.items->items[message->count - 1]) ||
               FAIL_AT(parser->error, "raw");
    if (!tree->procedure)
        return FAIL(parser->error, "a message needs its procedure and criticality");
    return parse_members(parser, json, TYPE(Utran_Body), &tree->body);
}

static bool name_the_place(const struct parser *parser)
{
    return *parser->path.text && FAIL_AT(parser->error, "%s", parser->path.text);
}

bool tree_from_json(json_t *json, enum protocol protocol, struct arena *arena, struct tree *tree, struct error *error)
{
    json_t *name = json_object_get(json, "protocol");
    int index = (int)protocol;
    if (name && !text_to_keyword(json_is_string(name) ? json_string_value(name) : "", protocol_names, &index, error))
        return FAIL_AT(error, "protocol");
    *tree = (struct tree){.protocol = (enum protocol)index};
    struct parser parser = {.tree = tree, .arena = arena, .error = error};
    return parse_pdu(&parser, json, tree) || name_the_place(&parser);
}

bool value_from_json(json_t *json, const struct tree *tree, const struct type *type, struct ie_scope scope,
                     struct arena *arena, struct value *value, struct error *error)
{
    struct parser parser = {.tree = tree, .arena = arena, .error = error};
    return parse(&parser, json, type, scope, value) || name_the_place(&parser);
}
