#include "tests/unit/asn1/support.h"

#include <string.h>

#include "base/hex.h"

enum { MAX_VECTORS = 256 };

struct arena arena = {.limit = 256 << 20};

void free_arena(void)
{
    arena_free(&arena);
}

struct bytes octets(const char *hex)
{
    struct buffer buffer = {.limit = 1 << 20};
    struct error error;
    cr_assert(hex_parse(hex, &buffer, &error), "%s", error.text);
    struct bytes copy = {arena_copy(&arena, buffer.data, buffer.size), buffer.size};
    buffer_free(&buffer);
    return copy;
}

const char *hex_of(struct bytes bytes)
{
    return hex_format(&arena, bytes);
}

static const char *text_of(json_t *line, const char *key)
{
    return arena_printf(&arena, "%s", json_string_value(json_object_get(line, key)));
}

const struct vector *vectors(void)
{
    static struct vector all[MAX_VECTORS];
    if (all[0].name)
        return all;
    FILE *file = fopen("tests/vectors/signalling.jsonl", "r");
    cr_assert_not_null(file, "run this from the project's root");
    size_t count = 0;
    for (json_t *line; count + 1 < MAX_VECTORS && (line = json_loadf(file, JSON_DISABLE_EOF_CHECK, NULL));) {
        all[count++] = (struct vector){text_of(line, "name"), text_of(line, "outcome"),
                                       strcmp(text_of(line, "protocol"), "nbap") == 0 ? PROTOCOL_NBAP : PROTOCOL_RNSAP,
                                       octets(text_of(line, "hex"))};
        json_decref(line);
    }
    fclose(file);
    cr_assert_eq(count, 176);
    return all;
}

const struct vector *vector_named(const char *name)
{
    const struct vector *vector = vectors();
    while (vector->name && strcmp(vector->name, name) != 0)
        vector++;
    cr_assert_not_null(vector->name, "there is no vector %s", name);
    return vector;
}

struct bytes edited(const char *name, const char *const *edits)
{
    const struct vector *vector = vector_named(name);
    struct tree tree;
    struct error error;
    struct bytes pdu;
    cr_assert_eq(tree_decode(vector->protocol, vector->pdu, 0, &arena, &tree, &error), PER_DONE, "%s", error.text);
    for (; *edits; edits++) {
        char *path = arena_printf(&arena, "%s", *edits), *text = strchr(path, '=');
        enum edit_kind kind = text ? EDIT_SET : *path++ == '-' ? EDIT_REMOVE : EDIT_REPEAT;
        json_t *value = NULL;
        if (text) {
            *text++ = '\0';
            for (char *quote; (quote = strchr(text, '\''));)
                *quote = '"';
            value = json_loads(text, JSON_DECODE_ANY, NULL);
        }
        cr_assert(tree_edit(&tree, kind, path, value, &arena, &error), "%s", error.text);
        json_decref(value);
    }
    cr_assert(tree_encode(&tree, &arena, &pdu, &error), "%s", error.text);
    return pdu;
}

struct received receive(enum protocol protocol, struct bytes pdu)
{
    struct received received;
    pdu_receive(protocol, pdu, &(struct pdu_options){0}, &arena, &received);
    return received;
}

struct bytes encode_request(const struct request *request)
{
    struct bytes pdu;
    struct error error;
    cr_assert(pdu_encode_request(request, &arena, &pdu, &error), "%s", error.text);
    return pdu;
}

struct bytes encode_reply(const struct reply *reply)
{
    struct bytes pdu;
    struct error error;
    cr_assert(pdu_encode_reply(reply, &arena, &pdu, &error), "%s", error.text);
    return pdu;
}
