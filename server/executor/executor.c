#include "server/executor/executor.h"

#include <event2/event.h>
#include <stdlib.h>

#include "base/log.h"
#include "net/iur/iur.h"
#include "net/timer.h"
#include "server/drift/drift.h"
#include "server/recovery/saving.h"
#include "server/store/store.h"

struct open_requests {
    uint64_t peer;
    int64_t count;
};

struct situation situation_now(const struct service *service, struct arena *arena)
{
    const struct settings *settings = service->settings;
    return (struct situation){&settings->cells, settings->signalling.hard_split_lengths, service_now(service), arena};
}

struct job *job_new(struct service *service, enum job_kind kind, void (*done)(struct job *job))
{
    struct job *job = service->executor.spare;
    struct arena arena = job ? job->arena : (struct arena){.limit = service->settings->limits.arena_bytes};
    service->executor.spare = NULL;
    if (job || (job = malloc(sizeof *job)))
        *job = (struct job){.kind = kind, .done = done, .arena = arena, .service = service};
    return job;
}

static void job_free(struct job *job)
{
    struct executor *executor = &job->service->executor;
    if (job->counted_in && --job->counted_in->count == 0)
        free(map_remove(&executor->open_requests, job->counted_in->peer));
    context_free(job->frozen, &job->service->pool);
    if (!executor->spare && !job->service->stopping) {
        arena_reset(&job->arena);
        executor->spare = job;
        return;
    }
    arena_free(&job->arena);
    free(job);
}

const struct context *job_context(const struct job *job)
{
    return job->entry ? job->entry->context : NULL;
}

void job_end(struct job *job, struct fault fault)
{
    job->proposal.fault = fault;
    if (job->done)
        job->done(job);
    if (job->entry && job->entry->running == job)
        job->entry->running = NULL;
    job_free(job);
}

static void abandon(struct job *job, struct fault fault)
{
    close_new_bearers(job->service, job->proposal.next);
    drift_undo(job);
    job_end(job, fault);
}

static const char *reason_for(const struct job *job)
{
    static const char *const reasons[] = {
        [JOB_CONTROL_FRAME] = "control-frame",
        [JOB_SSDT] = "ssdt",
        [JOB_RESET] = "reset",
        [JOB_CONNECTION_LOST] = "connection-lost",
        [JOB_NODE_B_LOST] = "node-b-lost",
    };
    return job->kind == JOB_REQUEST ? procedure_names[job->request->header.procedure] : reasons[job->kind];
}

static void apply(struct job *job)
{
    struct entry *entry = job->entry;
    if (job->kind == JOB_REQUEST)
        drift_brief_new_node_bs(job->service, entry->context, job->frozen);
    else
        drift_release(job->service, entry->context, job->frozen);
    /* After a deletion it is for the serving RNC to release the connection (TS 25.423 8.3.3). */
    if (!job->frozen && job->kind != JOB_REQUEST && entry->connection)
        iur_release(job->service->iur, entry->connection);
    struct context *frozen = job->frozen;
    job->frozen = NULL;
    apply_context(job->service, entry, frozen, reason_for(job));
    job_end(job, NO_FAULT);
}

static bool frees_links(const struct job *job)
{
    const struct context *before = job_context(job);
    return before && job->proposal.next->link_count < before->link_count;
}

/* Links can always be freed, whether we can store that or not. Nor can we refuse what a Node B cannot take back. */
static bool is_irrevocable(const struct job *job)
{
    return frees_links(job) || !drift_can_undo(job);
}

static void run_queue(struct service *service, struct entry *entry);

static void on_stored(const char *failure, uint32_t id, void *arg)
{
    struct job *job = arg;
    struct service *service = job->service;
    struct entry *entry = job->entry;
    if (failure && !is_irrevocable(job)) {
        abandon(job, FAULT(&job->arena, CAUSE_HARDWARE_FAILURE, "the change cannot be stored: %s", failure));
    } else {
        if (failure)
            saving_postpone(service, id);
        apply(job);
    }
    run_queue(service, entry);
}

static void store_and_apply(struct job *job)
{
    struct service *service = job->service;
    if (!service->store) {
        apply(job);
        return;
    }
    if (store_put_context(service->store, job->entry->id, job->frozen, is_irrevocable(job), on_stored, job))
        return;
    if (is_irrevocable(job)) {
        saving_postpone(service, job->entry->id);
        apply(job);
    } else {
        abandon(job, OUT_OF_MEMORY);
    }
}

static void secure(struct job *job)
{
    struct service *service = job->service;
    struct context *draft = job->proposal.next;
    struct fault fault = job->proposal.fault;
    if (!fault.cause && draft)
        fault = open_bearers(service, draft, &job->arena);
    if (!fault.cause && job->prepare_reply)
        fault = job->prepare_reply(job);
    if (!fault.cause && draft && draft->link_count && !(job->frozen = context_freeze(draft, &service->pool)))
        fault = OUT_OF_MEMORY;

    if (fault.cause)
        abandon(job, fault);
    else if (!draft)
        job_end(job, NO_FAULT);
    else
        store_and_apply(job);
}

static void on_forwarded(struct job *job)
{
    struct service *service = job->service;
    struct entry *entry = job->entry;
    secure(job);
    run_queue(service, entry);
}

static struct power_update power_update_in(const struct fp_frame *frame)
{
    unsigned flags = frame->type == FP_RADIO_INTERFACE_PARAMETER_UPDATE ? frame->update.flags : 0;
    return (struct power_update){.cfn = {flags & FP_HAS_CFN, frame->cfn},
                                 .tfci_po = {flags & FP_HAS_TFCI_PO, frame->update.tfci_po},
                                 .tfci_po_primary = {flags & FP_HAS_TFCI_PO_PRIMARY, frame->update.tfci_po_primary}};
}

static struct proposal propose_for(const struct job *job)
{
    const struct context *context = job_context(job);
    if (job->kind == JOB_REQUEST)
        return propose(context, job->request, &job->situation);
    if (job->kind == JOB_SSDT)
        return propose_ssdt(context, job->ssdt, &job->situation);
    if (job->kind == JOB_NODE_B_LOST)
        return propose_loss_of_node_b(context, job->node_b, &job->situation);
    if (job->kind != JOB_CONTROL_FRAME)
        return propose_end(context, &job->situation);
    struct power_update update = power_update_in(job->frame);
    return propose_power(context, &update, &job->situation);
}

static void start(struct job *job)
{
    job->situation = situation_now(job->service, &job->arena);
    job->proposal = propose_for(job);
    struct context *draft = job->proposal.next;
    if (draft && job->entry && !job->entry->context) {
        draft->id = job->entry->id;
        draft->serving_rnc = job->origin.serving_rnc;
    }
    if (!draft || job->kind != JOB_REQUEST || !drift_forward(job, on_forwarded))
        secure(job);
}

static void run_queue(struct service *service, struct entry *entry)
{
    while (!entry->running && entry->waiting) {
        struct job *job = entry->running = entry->waiting;
        entry->waiting = job->next;
        start(job);
    }
    if (entry->running)
        return;
    drift_review_holdings(service, entry->id);
    if (entry->context)
        frame_timer_set(service, entry);
    else
        table_remove(&service->table, entry);
}

struct fault job_count_as_open(struct job *job)
{
    struct service *service = job->service;
    if (!service->store && !service->drift)
        return NO_FAULT;
    struct map *counts = &service->executor.open_requests;
    uint64_t peer = job->origin.association;
    struct open_requests *open = map_get(counts, peer);
    if (!open && (!(open = calloc(1, sizeof *open)) || !map_put(counts, peer, open))) {
        free(open);
        return OUT_OF_MEMORY;
    }
    if (open->count == service->settings->limits.open_requests) {
        service->statistics.limit_hits[LIMIT_OPEN_REQUESTS]++;
        return (struct fault){CAUSE_CONTROL_OVERLOAD, "too many requests are open (limits.open_requests)"};
    }
    *open = (struct open_requests){peer, open->count + 1};
    job->counted_in = open;
    return NO_FAULT;
}

static struct fault enqueue(struct job *job, struct entry *entry)
{
    struct job **place = &entry->waiting;
    if (job->kind < JOB_RESET) {
        int64_t length = 0;
        for (; *place; place = &(*place)->next)
            length++;
        if (length >= job->service->settings->limits.context_queue) {
            job->service->statistics.limit_hits[LIMIT_CONTEXT_QUEUE]++;
            return (struct fault){CAUSE_CONTROL_OVERLOAD,
                                  "too many requests wait for the context (limits.context_queue)"};
        }
        struct fault fault = job_count_as_open(job);
        if (fault.cause)
            return fault;
    }
    job->next = *place;
    *place = job;
    return NO_FAULT;
}

void job_submit(struct job *job, struct entry *entry)
{
    struct service *service = job->service;
    job->entry = entry;
    if (!entry) {
        start(job);
        return;
    }
    struct fault fault =
        service->stopping ? (struct fault){CAUSE_OM_INTERVENTION, "the service is stopping"} : enqueue(job, entry);
    if (fault.cause)
        job_end(job, fault);
    run_queue(service, entry);
}

void executor_report_loss(struct service *service, struct entry *entry, enum job_kind kind, uint8_t node_b)
{
    struct job *job = job_new(service, kind, NULL);
    if (!job) {
        log_error(&(struct log_scope){.context = entry->id}, "out of memory: a lost context stays until it is reset");
        return;
    }
    job->node_b = node_b;
    job_submit(job, entry);
}

bool executor_start(struct service *service)
{
    return frame_timer_start(service);
}

void executor_stop(struct service *service)
{
    struct executor *executor = &service->executor;
    for (struct entry *entry = table_from(&service->table, 0); entry;) {
        if (entry->running)
            job_free(entry->running);
        for (struct job *job = entry->waiting, *next; job; job = next) {
            next = job->next;
            job_free(job);
        }
        context_free(entry->context, &service->pool);
        uint32_t id = entry->id;
        table_remove(&service->table, entry);
        entry = table_from(&service->table, id);
    }
    cascades_stop(service);
    if (executor->spare)
        arena_free(&executor->spare->arena);
    free(executor->spare);
    net_event_free(executor->frame_timer);
    map_free(&executor->open_requests);
}
