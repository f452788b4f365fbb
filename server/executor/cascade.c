#include <stdlib.h>

#include "net/timer.h"
#include "server/drift/drift.h"

/* Jobs that one turn of the loop starts, and that may be waiting for the disk or a Node B at once. */
enum { JOBS_A_TURN = 256, MOST_OPEN_JOBS = 512 };

static void note_fault(struct cascade *cascade, struct fault fault)
{
    if (!fault.cause || cascade->fault.cause)
        return;
    error_set(&cascade->reason, "%s", fault.reason);
    cascade->fault = (struct fault){fault.cause, cascade->reason.text};
}

static void finish(struct cascade *cascade)
{
    struct cascade **place = &cascade->service->executor.cascades;
    while (*place != cascade)
        place = &(*place)->next;
    *place = cascade->next;
    cascade->done(cascade);
    event_free(cascade->continuation);
    buffer_free(&cascade->ids);
    free(cascade);
}

static void go_on_soon(struct cascade *cascade)
{
    if (!evtimer_pending(cascade->continuation, NULL))
        net_timer_start(cascade->continuation, 0);
}

static void on_job_done(struct job *job)
{
    note_fault(job->cascade, job->proposal.fault);
    job->cascade->ended++;
    go_on_soon(job->cascade);
}

static void start_job(struct cascade *cascade, uint32_t id)
{
    struct entry *entry = table_find(&cascade->service->table, id);
    if (!entry || entry->serial > cascade->last_serial) {
        cascade->ended++;
        return;
    }
    struct job *job = job_new(cascade->service, cascade->kind, on_job_done);
    if (!job) {
        note_fault(cascade, OUT_OF_MEMORY);
        cascade->ended++;
        return;
    }
    job->cascade = cascade;
    job->node_b = cascade->node_b;
    job_submit(job, entry);
}

static void go_on(struct cascade *cascade)
{
    const uint32_t *ids = (const uint32_t *)cascade->ids.data;
    size_t total = cascade->ids.size / sizeof *ids;
    size_t end_of_turn = MIN(cascade->started + JOBS_A_TURN, total);
    while (cascade->started < end_of_turn && cascade->started - cascade->ended < MOST_OPEN_JOBS)
        start_job(cascade, ids[cascade->started++]);

    if (cascade->started < total && cascade->started == end_of_turn)
        go_on_soon(cascade);
    else if (cascade->ended == total && !(cascade->waits_for_node_bs && drift_is_resetting(cascade->service)))
        finish(cascade);
}

static void on_continuation(evutil_socket_t unused, short what, void *cascade)
{
    (void)unused, (void)what;
    go_on(cascade);
}

struct cascade *cascade_new(struct service *service)
{
    struct cascade *cascade = malloc(sizeof *cascade);
    struct event *continuation = cascade ? evtimer_new(service->base, on_continuation, cascade) : NULL;
    if (!continuation) {
        free(cascade);
        return NULL;
    }
    /* A reset may name a context twice: by our id, and by the RNC's. */
    *cascade = (struct cascade){.service = service,
                                .ids.limit = 2 * (size_t)MAX_CONTEXT_ID * sizeof(uint32_t),
                                .last_serial = service->table.last_serial,
                                .continuation = continuation,
                                .next = service->executor.cascades};
    service->executor.cascades = cascade;
    return cascade;
}

void cascade_add(struct cascade *cascade, const struct entry *entry)
{
    buffer_append(&cascade->ids, &entry->id, sizeof entry->id);
}

void cascade_start(struct cascade *cascade)
{
    if (cascade->ids.failed) {
        note_fault(cascade, OUT_OF_MEMORY);
        finish(cascade);
        return;
    }
    go_on(cascade);
}

void cascades_review(struct service *service)
{
    for (struct cascade *cascade = service->executor.cascades; cascade; cascade = cascade->next)
        go_on_soon(cascade);
}

void cascades_stop(struct service *service)
{
    struct cascade *cascade = service->executor.cascades;
    while (cascade) {
        struct cascade *next = cascade->next;
        note_fault(cascade, (struct fault){CAUSE_OM_INTERVENTION, "the service is stopping"});
        cascade->is_abandoned = true;
        finish(cascade);
        cascade = next;
    }
}
