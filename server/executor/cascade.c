#include "server/executor/cascade.h"

#include <stdlib.h>

#include "base/log.h"
#include "net/timer.h"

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
    struct cascade **place = &cascade->executor->cascades;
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

struct event_job {
    struct context_event event;
    struct cascade *cascade; /* the one that it is part of, or NULL */
};

static struct proposal propose(struct job *job)
{
    const struct event_job *data = job->data;
    return data->event.propose(job_context(job), &data->event, &job->view);
}

static void on_job_done(struct job *job)
{
    const struct event_job *data = job->data;
    if (!data->cascade)
        return;
    note_fault(data->cascade, job->proposal.fault);
    data->cascade->ended++;
    go_on_soon(data->cascade);
}

static const struct job_type event_job_type = {.propose = propose, .done = on_job_done, .is_urgent = true};

static bool submit_event(struct executor *executor, struct subject *subject, struct event_job data)
{
    struct job *job = job_new(executor, &event_job_type, data.event.reason, &data, sizeof data);
    if (job)
        job_submit(job, subject);
    return job != NULL;
}

void cascade_to_one(struct executor *executor, struct subject *subject, struct context_event event)
{
    if (!submit_event(executor, subject, (struct event_job){.event = event}))
        log_error(&(struct log_scope){.context = subject->id}, "out of memory: a lost context stays until it is reset");
}

static void start_job(struct cascade *cascade, uint32_t id)
{
    struct subject *subject = executor_find_context(cascade->executor, id);
    if (!subject || subject->serial > cascade->last_serial) {
        cascade->ended++;
        return;
    }
    if (!submit_event(cascade->executor, subject, (struct event_job){cascade->event, cascade})) {
        note_fault(cascade, OUT_OF_MEMORY);
        cascade->ended++;
    }
}

static bool is_waiting_for_node_bs(const struct cascade *cascade)
{
    const struct forwarder *forwarder = &cascade->executor->forwarder;
    return cascade->waits_for_node_bs && forwarder->is_behind && forwarder->is_behind(forwarder->arg);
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
    else if (cascade->ended == total && !is_waiting_for_node_bs(cascade))
        finish(cascade);
}

static void on_continuation(evutil_socket_t unused, short what, void *arg)
{
    (void)unused, (void)what;
    struct cascade *cascade = arg;
    cascade->has_waited = true;
    go_on(cascade);
}

struct cascade *cascade_new(struct executor *executor, struct context_event event, cascade_done *done, void *arg)
{
    struct cascade *cascade = malloc(sizeof *cascade);
    struct event *continuation = cascade ? evtimer_new(executor->base, on_continuation, cascade) : NULL;
    if (!continuation) {
        free(cascade);
        return NULL;
    }
    /* A reset may name a context twice: by our id, and by the RNC's. */
    *cascade = (struct cascade){.arg = arg,
                                .executor = executor,
                                .event = event,
                                .done = done,
                                .ids.limit = 2 * (size_t)MAX_CONTEXT_ID * sizeof(uint32_t),
                                .last_serial = executor->state.contexts.last_serial,
                                .continuation = continuation,
                                .next = executor->cascades};
    executor->cascades = cascade;
    return cascade;
}

void cascade_add(struct cascade *cascade, const struct subject *subject)
{
    buffer_append(&cascade->ids, &subject->id, sizeof subject->id);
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

void cascades_review(struct executor *executor)
{
    for (struct cascade *cascade = executor->cascades; cascade; cascade = cascade->next)
        go_on_soon(cascade);
}

void cascades_abandon(struct executor *executor)
{
    struct cascade *cascade = executor->cascades;
    while (cascade) {
        struct cascade *next = cascade->next;
        note_fault(cascade, (struct fault){CAUSE_OM_INTERVENTION, "the service is stopping"});
        cascade->is_abandoned = true;
        finish(cascade);
        cascade = next;
    }
}
