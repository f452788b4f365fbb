/*
 * Which Node Bs may hold a context. That is stored before one is asked, and forgotten only when it has said that it
 * holds nothing. So after a restart, however sudden, we know what to reset where.
 *
 * The record is the Node Bs' names, each with a NUL after it.
 */
#include <string.h>

#include "server/drift/node_b.h"

bool holdings_store(struct service *service, uint32_t context, store_done *done, void *arg)
{
    struct buffer record = {.limit = MAX_NODE_BS * sizeof(struct node_b_address)};
    for (size_t i = 0; i < service->drift->count; i++) {
        const struct node_b *node_b = &service->drift->node_bs[i];
        if (id_set_has(node_b->held, context))
            buffer_append(&record, node_b->address->name, strlen(node_b->address->name) + 1);
    }
    struct record_change change = {.kind = RECORD_HOLDING, .id = context, .record = buffer_bytes(&record)};
    bool queued = !record.failed && store_put(service->store, &change, done, arg);
    buffer_free(&record);
    return queued;
}

void drift_review_holdings(struct service *service, uint32_t context)
{
    if (!service->drift)
        return;
    /* A running job may be waiting for a Node B's answer. The review comes again when it is done. */
    const struct entry *entry = table_find(&service->table, context);
    if (entry && entry->running)
        return;
    bool changed = false;
    for (size_t i = 0; i < service->drift->count; i++) {
        struct node_b *node_b = &service->drift->node_bs[i];
        if (!id_set_has(node_b->held, context) || id_set_has(node_b->owed, context) ||
            id_set_has(node_b->resetting, context) || (entry && context_link_at(entry->context, node_b->number)))
            continue;
        changed |= id_set_remove(node_b->held, context);
    }
    /* If this is not stored, the next start sends a reset that it need not have. */
    if (changed && service->store)
        holdings_store(service, context, NULL, NULL);
}

static bool names(struct bytes record, const char *name)
{
    while (record.size) {
        size_t length = strnlen((const char *)record.data, record.size);
        if (length == record.size)
            return false;
        if (strcasecmp((const char *)record.data, name) == 0)
            return true;
        record = (struct bytes){record.data + length + 1, record.size - length - 1};
    }
    return false;
}

void drift_restore_holding(struct service *service, uint32_t context, struct bytes record)
{
    for (size_t i = 0; service->drift && i < service->drift->count; i++) {
        struct node_b *node_b = &service->drift->node_bs[i];
        if (names(record, node_b->address->name)) {
            id_set_add(node_b->held, context);
            id_set_add(node_b->owed, context);
        }
    }
}

void drift_keep_holding(struct service *service, uint32_t context)
{
    bool changed = false;
    for (size_t i = 0; service->drift && i < service->drift->count; i++)
        if (id_set_has(service->drift->node_bs[i].owed, context))
            changed |= id_set_add(service->drift->node_bs[i].held, context);
    if (changed)
        holdings_store(service, context, NULL, NULL);
}
