/* Reset (TS 25.433 8.2.19; TS 25.423 8.2.5). It ends a context in any phase. */
#include <stdlib.h>

#include "server/procedures/rules.h"

static enum selection_kind kind_of(const struct reset_request *reset)
{
    if (reset->scope == RESET_PORTS)
        return SELECT_ON_PORTS;
    for (size_t i = 0; i < reset->items.count; i++)
        if (reset->items.items[i].id == ALL_CONTEXTS)
            return SELECT_ALL;
    return reset->scope == RESET_ALL ? SELECT_ALL : SELECT_LISTED;
}

static int compare_items(const void *first, const void *second)
{
    const struct reset_item *a = first, *b = second;
    if (a->is_peer_context != b->is_peer_context)
        return a->is_peer_context - b->is_peer_context;
    return (a->id > b->id) - (a->id < b->id);
}

static reset_item_list without_repeats(reset_item_list listed, struct arena *arena)
{
    struct reset_item *items = arena_copy(arena, listed.items, listed.count * sizeof *items);
    if (!items)
        return (reset_item_list){0};
    qsort(items, listed.count, sizeof *items, compare_items);
    size_t count = 0;
    for (size_t i = 0; i < listed.count; i++)
        if (!count || compare_items(&items[count - 1], &items[i]) != 0)
            items[count++] = items[i];
    return (reset_item_list){items, count};
}

struct proposal reset_propose(const void *value, const struct request *request, const struct node_view *view)
{
    (void)value;
    const struct reset_request *reset = &request->reset;
    struct selection contexts = {.kind = kind_of(reset),
                                 .protocol = request->header.protocol,
                                 .rnc = request->rnc,
                                 .items = without_repeats(reset->items, view->arena)};
    const struct consequence *consequence = arena_copy(
        view->arena,
        &(struct consequence){.contexts = contexts, .event = {.reason = "reset", .propose = link_propose_loss}},
        sizeof *consequence);
    if (view->arena->exhausted)
        return (struct proposal){.fault = OUT_OF_MEMORY};
    return (struct proposal){.consequence = consequence};
}
