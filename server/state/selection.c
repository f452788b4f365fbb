#include "server/state/selection.h"

static bool is_the_senders(const struct selection *selection, const struct subject *subject)
{
    return subject->keys.protocol == selection->protocol &&
           (selection->protocol == PROTOCOL_NBAP || maybe_is(selection->rnc, subject->keys.rnc));
}

static void visit_ring(const struct selection *selection, struct table *table, enum table_index index,
                       uint32_t peer_context, selection_visitor *visit, void *arg)
{
    struct context_keys keys = {selection->protocol, selection->rnc.value, peer_context};
    for (const struct subject *subject = table_next_with_key(table, index, keys, NULL); subject;
         subject = table_next_with_key(table, index, keys, subject))
        if (is_the_senders(selection, subject))
            visit(subject, arg);
}

void selection_visit(const struct selection *selection, struct table *table, selection_visitor *visit, void *arg)
{
    if (selection->takes_all) {
        visit_ring(selection, table, BY_OWNER, 0, visit, arg);
        return;
    }
    for (size_t i = 0; i < selection->items.count; i++) {
        struct reset_item item = selection->items.items[i];
        if (item.is_peer_context) {
            visit_ring(selection, table, BY_PEER_CONTEXT, item.id, visit, arg);
            continue;
        }
        const struct subject *subject = table_find(table, item.id);
        if (subject && is_the_senders(selection, subject))
            visit(subject, arg);
    }
}
