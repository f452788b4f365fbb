/* Reset (TS 25.433 8.2.19; TS 25.423 8.2.5). Contexts end a batch at a time, so that a large reset delays nobody. */
#include <event2/event.h>
#include <stdlib.h>

#include "server/drift/drift.h"

enum { BATCH = 1024 };

struct reset {
    struct job *job;
    struct buffer ids; /* of uint32_t: the contexts that matched when the request came */
    size_t started, ended;
    struct fault fault;
    struct event *continuation;
    struct reset *next;
};

static int compare_items(const void *first, const void *second)
{
    const struct reset_item *a = first, *b = second;
    return a->is_peer_context != b->is_peer_context ? a->is_peer_context - b->is_peer_context
                                                    : (a->id > b->id) - (a->id < b->id);
}

static bool lists(const struct request *request, bool is_peer_context, uint32_t id)
{
    return request->reset_items.count && bsearch(&(struct reset_item){is_peer_context, id}, request->reset_items.items,
                                                 request->reset_items.count, sizeof(struct reset_item), compare_items);
}

/* An RNC resets only what came over its own interface; over Iur, only what is its own. */
static bool is_named(const struct request *request, const struct entry *entry)
{
    enum protocol protocol = request->header.protocol;
    if (entry->protocol != protocol || (protocol == PROTOCOL_RNSAP && !maybe_is(request->rnc, entry->rnc)))
        return false;
    if (request->reset_scope == RESET_CONTEXTS)
        return lists(request, false, entry->id) || lists(request, true, entry->peer_context) ||
               lists(request, false, ALL_CONTEXTS) || lists(request, true, ALL_CONTEXTS);
    return request->reset_scope == RESET_ALL || lists(request, false, CONTROL_PORT);
}

static bool find_contexts(struct reset *reset)
{
    struct request *request = reset->job->request;
    size_t count = request->reset_items.count;
    struct reset_item *sorted = arena_copy(&reset->job->arena, request->reset_items.items, count * sizeof *sorted);
    if (!sorted)
        return false;
    qsort(sorted, count, sizeof *sorted, compare_items);
    request->reset_items.items = sorted;

    const struct table *table = &reset->job->service->table;
    for (const struct entry *entry = table_from(table, 0); entry; entry = table_from(table, entry->id + 1))
        if (is_named(request, entry))
            buffer_append(&reset->ids, &entry->id, sizeof entry->id);
    return !reset->ids.failed;
}

static void finish(struct reset *reset)
{
    struct job *job = reset->job;
    struct reset **place = &job->service->executor.resets;
    while (*place != reset)
        place = &(*place)->next;
    *place = reset->next;
    struct fault fault = reset->fault;
    event_free(reset->continuation);
    buffer_free(&reset->ids);
    job_end(job, fault.cause ? fault : job->prepare_reply(job));
}

static void on_context_ended(struct job *job)
{
    struct reset *reset = job->reset;
    struct fault fault = job->proposal.fault;
    if (fault.cause && !reset->fault.cause)
        reset->fault = FAULT(&reset->job->arena, fault.cause, "%s", fault.reason);
    if (++reset->ended == reset->started)
        evtimer_add(reset->continuation, &(struct timeval){0});
}

static void go_on(struct reset *reset)
{
    struct service *service = reset->job->service;
    size_t total = reset->ids.size / sizeof(uint32_t);
    if (reset->ended < reset->started)
        return;
    for (size_t end = MIN(reset->started + BATCH, total); reset->started < end;) {
        struct entry *entry = table_find(&service->table, ((const uint32_t *)reset->ids.data)[reset->started++]);
        struct job *job = job_new(service, JOB_RESET, on_context_ended);
        if (job) {
            job->reset = reset;
            job_submit(job, entry);
        } else {
            on_context_ended(&(struct job){.reset = reset, .proposal.fault = OUT_OF_MEMORY});
        }
    }
    if (reset->ended == total && !drift_is_resetting(service))
        finish(reset);
}

static void on_continuation(evutil_socket_t unused, short what, void *reset)
{
    (void)unused, (void)what;
    go_on(reset);
}

void reset_start(struct job *job)
{
    struct service *service = job->service;
    struct fault fault = job_count_as_open(job);
    if (fault.cause) {
        job_end(job, fault);
        return;
    }
    struct reset *reset = ARENA_NEW(&job->arena, struct reset);
    if (!reset || !(reset->continuation = evtimer_new(service->base, on_continuation, reset))) {
        job_end(job, OUT_OF_MEMORY);
        return;
    }
    reset->job = job;
    reset->ids.limit = MAX_CONTEXT_ID * sizeof(uint32_t);
    reset->next = service->executor.resets;
    service->executor.resets = reset;
    if (find_contexts(reset)) {
        go_on(reset);
    } else {
        reset->fault = OUT_OF_MEMORY;
        finish(reset);
    }
}

void resets_review(struct service *service)
{
    for (struct reset *reset = service->executor.resets; reset; reset = reset->next)
        evtimer_add(reset->continuation, &(struct timeval){0});
}

void resets_free(struct service *service)
{
    for (struct reset *reset; (reset = service->executor.resets);) {
        reset->fault = (struct fault){CAUSE_OM_INTERVENTION, "the service is stopping"};
        reset->job->done = NULL;
        finish(reset);
    }
}
