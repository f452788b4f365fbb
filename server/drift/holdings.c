/*
 * Which Node Bs may hold a context. That is stored before one is asked, and forgotten only when it has said that it
 * holds nothing. So after a restart, however sudden, we know what to reset where.
 */
#include <string.h>

#include "server/drift/node_b.h"

bool holdings_store(struct drift *drift, uint32_t context, store_done *done, void *arg)
{
    const char *names[MAX_NODE_BS];
    struct holding holding = {.context = context, .node_bs = names};
    for (size_t i = 0; i < drift->count; i++) {
        const struct node_b *node_b = &drift->node_bs[i];
        if (id_set_has(node_b->held, context))
            names[holding.count++] = node_b->address->name;
    }
    return store_put_holding(drift->executor->store, &holding, done, arg);
}

void holdings_review(struct drift *drift, uint32_t context)
{
    /* A running job may be waiting for a Node B's answer. The review comes again when it is done. */
    const struct subject *subject = executor_find_context(drift->executor, context);
    if (subject && subject->running)
        return;
    bool changed = false;
    for (size_t i = 0; i < drift->count; i++) {
        struct node_b *node_b = &drift->node_bs[i];
        if (!id_set_has(node_b->held, context) || id_set_has(node_b->owed, context) ||
            id_set_has(node_b->resetting, context) || (subject && context_link_at(subject->context, node_b->number)))
            continue;
        changed |= id_set_remove(node_b->held, context);
    }
    /* If this is not stored, the next start sends a reset that it need not have. */
    if (changed && drift->executor->store)
        holdings_store(drift, context, NULL, NULL);
}

static bool names(const struct holding *holding, const char *name)
{
    for (size_t i = 0; i < holding->count; i++)
        if (strcasecmp(holding->node_bs[i], name) == 0)
            return true;
    return false;
}

void drift_restore_holding(struct drift *drift, const struct holding *holding)
{
    for (size_t i = 0; drift && i < drift->count; i++) {
        struct node_b *node_b = &drift->node_bs[i];
        if (names(holding, node_b->address->name)) {
            id_set_add(node_b->held, holding->context);
            id_set_add(node_b->owed, holding->context);
        }
    }
}

void drift_keep_holding(struct drift *drift, uint32_t context)
{
    bool changed = false;
    for (size_t i = 0; drift && i < drift->count; i++)
        if (id_set_has(drift->node_bs[i].owed, context))
            changed |= id_set_add(drift->node_bs[i].held, context);
    if (changed)
        holdings_store(drift, context, NULL, NULL);
}
