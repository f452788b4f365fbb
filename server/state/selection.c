#include "server/state/selection.h"

static bool is_on_a_listed_port(const struct selection *selection, const struct subject *subject)
{
    for (size_t i = 0; i < selection->items.count; i++)
        if (selection->items.items[i].id == subject->keys.control_port)
            return true;
    return false;
}

static bool is_selected(const struct selection *selection, const struct subject *subject)
{
    if (selection->kind == SELECT_IN_CELL)
        return subject->running || context_has_link_in(subject->context, selection->cell);
    if (selection->kind == SELECT_ON_PORTS && !is_on_a_listed_port(selection, subject))
        return false;
    return subject->keys.protocol == selection->protocol &&
           (selection->protocol == PROTOCOL_NBAP || maybe_is(selection->rnc, subject->keys.rnc));
}

static void visit_ring(const struct selection *selection, struct table *table, enum table_index index,
                       struct context_keys keys, selection_visitor *visit, void *arg)
{
    for (const struct subject *subject = table_next_with_key(table, index, keys, NULL); subject;
         subject = table_next_with_key(table, index, keys, subject))
        if (is_selected(selection, subject))
            visit(subject, arg);
}

void selection_visit(const struct selection *selection, struct table *table, selection_visitor *visit, void *arg)
{
    if (selection->kind == SELECT_IN_CELL) {
        visit_ring(selection, table, BY_CELL, (struct context_keys){.cell_ring = selection->cell + 1U}, visit, arg);
        visit_ring(selection, table, BY_CELL, (struct context_keys){.cell_ring = SEVERAL_CELLS}, visit, arg);
        return;
    }
    if (selection->kind != SELECT_LISTED) {
        struct context_keys owner = {.protocol = selection->protocol, .rnc = selection->rnc.value};
        visit_ring(selection, table, BY_OWNER, owner, visit, arg);
        return;
    }
    for (size_t i = 0; i < selection->items.count; i++) {
        struct reset_item item = selection->items.items[i];
        if (item.is_peer_context) {
            visit_ring(selection, table, BY_PEER_CONTEXT, (struct context_keys){.peer_context = item.id}, visit, arg);
            continue;
        }
        const struct subject *subject = table_find(table, item.id);
        if (subject && is_selected(selection, subject))
            visit(subject, arg);
    }
}
