/* WatchMeasurements. Changes are sent for the part of the snapshot that has gone. */
#include "server/rpc/measurement_watch.h"

#include <event2/event.h>
#include <stdlib.h>

#include "server/rpc/measurement_view.h"

enum { SUBJECTS_A_TURN = 4096, REFILL_BYTES = 64 << 10, EVENT_ARENA_LIMIT = 1 << 20 };

struct measurement_watcher {
    struct api *api;
    struct grpc_rpc handle;
    Tfci__V1__MeasurementFilter filter;
    uint32_t unseen; /* the first place that the snapshot has yet to reach */
    bool has_failed; /* we have ended the RPC ourselves, which no `cancelled` follows */
    struct event *continuation;
    LIST_ENTRY(measurement_watcher) in_list;
};

static void send_event(struct measurement_watcher *watcher, Tfci__V1__MeasurementEvent__Kind kind,
                       const struct subject *subject, const struct measurement *measurement, const char *reason)
{
    if (!grpc_is_open(watcher->handle) || (measurement && !measurement_matches(subject, measurement, &watcher->filter)))
        return;
    struct arena arena = {.limit = EVENT_ARENA_LIMIT};
    Tfci__V1__MeasurementEvent event = TFCI__V1__MEASUREMENT_EVENT__INIT;
    event.kind = kind;
    event.reason = (char *)reason;
    if (measurement)
        event.measurement = view_of_measurement(subject, measurement, executor_now(watcher->api->executor), &arena);
    if (arena.exhausted) {
        grpc_fail(watcher->handle, GRPC_RESOURCE_EXHAUSTED, "out of memory: an event was lost");
        watcher->has_failed = true;
        event_active(watcher->continuation, 0, 0);
    } else {
        grpc_send(watcher->handle, &event);
    }
    arena_free(&arena);
}

/* ---- The snapshot ---- */

static void continue_snapshot(struct measurement_watcher *watcher)
{
    struct executor *executor = watcher->api->executor;
    size_t room = MIN(REFILL_BYTES, executor->settings->limits.grpc_queued_bytes / 2);
    for (size_t seen = 0; watcher->unseen <= END_PLACE; seen++) {
        if (!grpc_is_open(watcher->handle) || grpc_queued_bytes(watcher->handle) >= room)
            return;
        if (seen == SUBJECTS_A_TURN) {
            evtimer_add(watcher->continuation, &(struct timeval){0});
            return;
        }
        const struct subject *subject = measurement_next_subject(&executor->state, watcher->unseen, &watcher->filter);
        if (!subject) {
            watcher->unseen = END_PLACE + 1;
            send_event(watcher, TFCI__V1__MEASUREMENT_EVENT__KIND__SYNCED, NULL, NULL, "");
            return;
        }
        watcher->unseen = measurement_place_of(subject) + 1;
        struct measuring measuring = measuring_of_value(subject, subject->value);
        for (size_t i = 0; i < measuring.measurements.count; i++)
            send_event(watcher, TFCI__V1__MEASUREMENT_EVENT__KIND__SNAPSHOT, subject, &measuring.measurements.items[i],
                       "");
    }
}

static void on_continuation(evutil_socket_t unused, short what, void *arg)
{
    (void)unused, (void)what;
    struct measurement_watcher *watcher = arg;
    if (watcher->has_failed)
        measurement_watcher_cancelled(watcher, watcher->api);
    else
        continue_snapshot(watcher);
}

void measurement_watcher_drained(struct grpc_rpc handle, void *watcher, void *api)
{
    (void)handle, (void)api;
    if (watcher)
        continue_snapshot(watcher);
}

void measurement_watcher_cancelled(void *data, void *arg)
{
    struct api *api = arg;
    struct measurement_watcher *watcher = data;
    if (!watcher)
        return;
    LIST_REMOVE(watcher, in_list);
    api->watcher_count--;
    event_free(watcher->continuation);
    free(watcher);
}

void rpc_watch_measurements(struct grpc_rpc handle, const void *message, void *arg)
{
    const Tfci__V1__WatchMeasurementsRequest *request = message;
    struct api *api = arg;
    if (!rpc_admit_watcher(handle, api))
        return;
    struct measurement_watcher *watcher = malloc(sizeof *watcher);
    struct event *continuation = watcher ? evtimer_new(api->executor->base, on_continuation, watcher) : NULL;
    if (!continuation) {
        free(watcher);
        grpc_fail(handle, GRPC_RESOURCE_EXHAUSTED, "out of memory");
        return;
    }
    *watcher = (struct measurement_watcher){
        .api = api, .handle = handle, .filter = TFCI__V1__MEASUREMENT_FILTER__INIT, .continuation = continuation};
    if (request->filter)
        watcher->filter = *request->filter;
    LIST_INSERT_HEAD(&api->measurement_watchers, watcher, in_list);
    api->watcher_count++;
    grpc_set_data(handle, watcher);
    continue_snapshot(watcher);
}

/* ---- Changes ---- */

static void send_changes(struct measurement_watcher *watcher, const struct change *change)
{
    const struct subject *subject = change->subject;
    struct measuring before = measuring_of_value(subject, change->before);
    struct measuring after = measuring_of_value(subject, change->after);
    for (size_t i = 0; i < before.measurements.count; i++) {
        const struct measurement *old = &before.measurements.items[i];
        if (!measuring_find(&after, old->id))
            send_event(watcher, TFCI__V1__MEASUREMENT_EVENT__KIND__REMOVED, subject, old, change->reason);
    }
    for (size_t i = 0; i < after.measurements.count; i++) {
        const struct measurement *next = &after.measurements.items[i];
        const struct measurement *old = measuring_find(&before, next->id);
        if (!old)
            send_event(watcher, TFCI__V1__MEASUREMENT_EVENT__KIND__ADDED, subject, next, change->reason);
        else if (!shape_equal(&measurement_shape, old, next))
            send_event(watcher, TFCI__V1__MEASUREMENT_EVENT__KIND__CHANGED, subject, next, change->reason);
    }
}

static void on_change(const struct change *change, void *arg)
{
    const struct api *api = arg;
    for (struct measurement_watcher *watcher = LIST_FIRST(&api->measurement_watchers); watcher;
         watcher = LIST_NEXT(watcher, in_list))
        if (measurement_place_of(change->subject) < watcher->unseen)
            send_changes(watcher, change);
}

void measurement_watchers_start(struct api *api)
{
    for (enum subject_kind kind = 0; kind < SUBJECT_KIND_COUNT; kind++) {
        api->measurement_subscribers[kind] = (struct subscriber){kind, on_change, .arg = api};
        executor_subscribe(api->executor, &api->measurement_subscribers[kind]);
    }
}
