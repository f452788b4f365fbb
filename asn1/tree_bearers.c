/* Puts our own bearer addresses into a decoded message, for replay. */
#include "asn1/map/map.h"
#include "asn1/tree.h"

/* The new strings are built in a record of their own, since the builder would reorder the IEs of a decoded one. */
static void replace_bearer(struct builder *builder, struct value *record)
{
    struct value *host = (struct value *)reader_get(record, F_address);
    struct value *port = (struct value *)reader_get(record, F_bindingId);
    struct value own;
    if (!bearer_read_address(record).host_size || !builder_start(builder, &own, TYPE(Utran_Bearer)))
        return;
    bearer_write_own_address(builder, &own);
    if (builder->arena->exhausted)
        return;
    *host = *reader_get(&own, F_address);
    if (port)
        *port = *reader_get(&own, F_bindingId);
}

static void replace_bearers(struct builder *builder, struct value *value)
{
    if (!value->type)
        return;
    size_t children = 0;
    if (value->type->kind == KIND_RECORD) {
        replace_bearer(builder, value);
        children = value->type->count;
    } else if (value->type->kind == KIND_LIST) {
        children = reader_count(value);
    } else if (value->type->kind == KIND_CHOICE) {
        children = 1;
    } else if (value->type->kind == KIND_IE) {
        replace_bearers(builder, &value->ie->value);
    }
    for (size_t i = 0; i < children; i++)
        replace_bearers(builder, &value->items[i]);
}

bool tree_replace_bearers(struct tree *tree, struct bearer_address own, struct arena *arena)
{
    struct builder builder = {.arena = arena, .grammar = grammar_of(tree->protocol), .own_address = own};
    if (own.present)
        replace_bearers(&builder, &tree->body);
    return builder.own_bearers > 0;
}
