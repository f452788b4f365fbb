/* Reset (TS 25.433 8.2.19; TS 25.423 8.2.5). It costs as much as the contexts that it names, whatever else there is. */
#include <stdlib.h>

#include "server/executor/executor.h"

static struct entry_keys keys_of(const struct request *request, uint32_t peer_context)
{
    return (struct entry_keys){request->header.protocol, request->rnc.value, peer_context};
}

/* An RNC resets only what came over its own interface; over Iur, only what is its own. */
static bool is_the_senders(const struct request *request, const struct entry *entry)
{
    enum protocol protocol = request->header.protocol;
    return entry->keys.protocol == protocol && (protocol == PROTOCOL_NBAP || maybe_is(request->rnc, entry->keys.rnc));
}

static bool names_all(const struct request *request)
{
    for (size_t i = 0; i < request->reset.items.count; i++) {
        struct reset_item item = request->reset.items.items[i];
        if (item.id == (request->reset.scope == RESET_PORTS ? CONTROL_PORT : ALL_CONTEXTS))
            return true;
    }
    return request->reset.scope == RESET_ALL;
}

static void add_with_key(struct cascade *cascade, const struct request *request, enum entry_index index,
                         uint32_t peer_context)
{
    struct table *table = &cascade->service->table;
    struct entry_keys keys = keys_of(request, peer_context);
    for (const struct entry *entry = table_next_with_key(table, index, keys, NULL); entry;
         entry = table_next_with_key(table, index, keys, entry))
        if (is_the_senders(request, entry))
            cascade_add(cascade, entry);
}

static int compare_items(const void *first, const void *second)
{
    const struct reset_item *a = first, *b = second;
    if (a->is_peer_context != b->is_peer_context)
        return a->is_peer_context - b->is_peer_context;
    return (a->id > b->id) - (a->id < b->id);
}

/* The items are sorted, so that one that is repeated counts once. */
static void add_listed(struct cascade *cascade, const struct request *request, struct reset_item *items)
{
    qsort(items, request->reset.items.count, sizeof *items, compare_items);
    for (size_t i = 0; i < request->reset.items.count; i++) {
        if (i && compare_items(&items[i - 1], &items[i]) == 0)
            continue;
        if (items[i].is_peer_context) {
            add_with_key(cascade, request, BY_PEER_CONTEXT, items[i].id);
            continue;
        }
        const struct entry *entry = table_find(&cascade->service->table, items[i].id);
        if (entry && is_the_senders(request, entry))
            cascade_add(cascade, entry);
    }
}

static void on_contexts_ended(struct cascade *cascade)
{
    struct job *job = cascade->arg;
    /* Once the service has stopped, there is nothing left to answer through. */
    if (cascade->is_abandoned)
        job->done = NULL;
    job_end(job, cascade->fault.cause ? cascade->fault : job->prepare_reply(job));
}

void reset_start(struct job *job)
{
    const struct request *request = job->request;
    struct fault fault = job_count_as_open(job);
    if (fault.cause) {
        job_end(job, fault);
        return;
    }
    struct reset_item *items =
        arena_copy(&job->arena, request->reset.items.items, request->reset.items.count * sizeof *items);
    struct cascade *cascade = items ? cascade_new(job->service) : NULL;
    if (!cascade) {
        job_end(job, OUT_OF_MEMORY);
        return;
    }
    cascade->kind = JOB_RESET;
    cascade->waits_for_node_bs = true;
    cascade->done = on_contexts_ended;
    cascade->arg = job;
    if (names_all(request))
        add_with_key(cascade, request, BY_OWNER, 0);
    else if (request->reset.scope == RESET_CONTEXTS)
        add_listed(cascade, request, items);
    cascade_start(cascade);
}
