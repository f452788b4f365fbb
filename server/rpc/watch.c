/* WatchLinks. The snapshot goes out as fast as the watcher reads; changes are sent for the part that it has seen. */
#include "server/rpc/watch.h"

#include <event2/event.h>
#include <stdlib.h>
#include <string.h>

#include "net/queue.h"
#include "server/rpc/rpc.h"
#include "server/rpc/views.h"

enum { CONTEXTS_A_TURN = 4096, REFILL_BYTES = 64 << 10, EVENT_ARENA_LIMIT = 1 << 20 };

/* A change that the RPC's queue had no room for. It is made into a message when its turn comes. */
struct late_event {
    struct context *context; /* a frozen copy of its own */
    const char *reason;
    Tfci__V1__LinkEvent__Kind kind;
    uint8_t rl;
};

struct watcher {
    struct api *api;
    struct grpc_rpc handle;
    Tfci__V1__LinkFilter filter;
    uint32_t unseen; /* the first context that the snapshot has yet to reach */
    bool synced, failed;
    struct event *continuation;
    struct arena arena;
    struct byte_queue backlog; /* of struct late_event */
    size_t backlog_limit;      /* in events */
    struct watcher *next;
};

static void end_watch(struct watcher *watcher, const char *reason)
{
    if (!grpc_is_open(watcher->handle))
        return;
    /* No `cancelled` follows our own ending, so the watcher is freed from its continuation. */
    grpc_fail(watcher->handle, GRPC_RESOURCE_EXHAUSTED, "%s", reason);
    watcher->failed = true;
    event_active(watcher->continuation, 0, 0);
}

static void send_event(struct watcher *watcher, Tfci__V1__LinkEvent__Kind kind, const struct link_state *state,
                       const char *reason)
{
    Tfci__V1__LinkEvent event = TFCI__V1__LINK_EVENT__INIT;
    arena_reset(&watcher->arena);
    event.kind = kind;
    event.link = state ? view_of_link(watcher->api, state, &watcher->arena) : NULL;
    event.reason = (char *)reason;
    if (watcher->arena.exhausted)
        end_watch(watcher, "out of memory: an event was lost");
    else
        grpc_send(watcher->handle, &event);
}

/*
 * A reset or a lost Node B changes every link faster than any client reads. So a watcher whose queue fills
 * during one may lag beyond limits.grpc_queued_bytes, by two changes for each link that the node had when it fell
 * behind.
 */
static void send_change(struct watcher *watcher, Tfci__V1__LinkEvent__Kind kind, const struct link_state *state,
                        const char *reason)
{
    struct api *api = watcher->api;
    size_t waiting = queue_size(&watcher->backlog) / sizeof(struct late_event);
    if (!grpc_is_open(watcher->handle))
        return;
    bool is_full = grpc_queued_bytes(watcher->handle) > (size_t)api->executor->settings->limits.grpc_queued_bytes / 2;
    if (!waiting && !(is_full && api->executor->cascades)) {
        send_event(watcher, kind, state, reason);
        return;
    }
    if (!waiting)
        watcher->backlog_limit = 2 * (statistics_link_count(&api->executor->statistics) + state->context->link_count);
    if (waiting == watcher->backlog_limit) {
        api->executor->statistics.limit_hits[LIMIT_GRPC_QUEUED_BYTES]++;
        end_watch(watcher, "the client reads too slowly: it lags by more than limits.grpc_queued_bytes");
        return;
    }
    struct late_event event = {context_freeze(state->context, &api->executor->state.pool), reason, kind,
                               state->link->rl};
    if (!event.context || !queue_append(&watcher->backlog, &event, sizeof event)) {
        context_free(event.context, &api->executor->state.pool);
        end_watch(watcher, "out of memory: an event was lost");
    }
}

static struct late_event take_late_event(struct watcher *watcher)
{
    struct late_event event;
    memcpy(&event, queue_bytes(&watcher->backlog).data, sizeof event);
    queue_drop(&watcher->backlog, sizeof event);
    return event;
}

static bool has_room(const struct watcher *watcher)
{
    size_t room = MIN(REFILL_BYTES, watcher->api->executor->settings->limits.grpc_queued_bytes / 2);
    return grpc_is_open(watcher->handle) && grpc_queued_bytes(watcher->handle) < room;
}

static void send_backlog(struct watcher *watcher)
{
    while (queue_size(&watcher->backlog) && has_room(watcher)) {
        struct late_event event = take_late_event(watcher);
        const struct link *link = context_link(event.context, event.rl);
        struct link_state state = link_state_at(event.context, link, event.context->changed_at);
        send_event(watcher, event.kind, &state, event.reason);
        context_free(event.context, &watcher->api->executor->state.pool);
    }
}

static void continue_snapshot(struct watcher *watcher)
{
    const struct api *api = watcher->api;
    send_backlog(watcher);
    for (size_t seen = 0; watcher->unseen <= MAX_CONTEXT_ID && has_room(watcher); seen++) {
        if (seen == CONTEXTS_A_TURN) {
            evtimer_add(watcher->continuation, &(struct timeval){0});
            return;
        }
        struct subject *subject = table_from(&api->executor->state.contexts, watcher->unseen);
        if (subject)
            frame_timer_settle(api->executor, subject);
        watcher->unseen = subject ? subject->id + 1 : MAX_CONTEXT_ID + 1;
        for (size_t i = 0;
             subject && filter_matches_context(subject->context, &watcher->filter) && i < subject->context->link_count;
             i++) {
            struct link_state state =
                link_state_at(subject->context, &subject->context->links[i], executor_now(api->executor));
            if (filter_matches_link(&state, &watcher->filter))
                send_event(watcher, TFCI__V1__LINK_EVENT__KIND__SNAPSHOT, &state, "");
        }
    }
    if (watcher->unseen > MAX_CONTEXT_ID && !watcher->synced) {
        watcher->synced = true;
        send_event(watcher, TFCI__V1__LINK_EVENT__KIND__SYNCED, NULL, "");
    }
}

static void on_continuation(evutil_socket_t unused, short what, void *arg)
{
    (void)unused, (void)what;
    struct watcher *watcher = arg;
    if (watcher->failed)
        watcher_cancelled(watcher, watcher->api);
    else
        continue_snapshot(watcher);
}

void watcher_drained(struct grpc_rpc handle, void *watcher, void *api)
{
    (void)handle, (void)api;
    if (watcher)
        continue_snapshot(watcher);
}

void watcher_cancelled(void *data, void *arg)
{
    struct api *api = arg;
    struct watcher *watcher = data, **place = &api->watchers;
    if (!watcher)
        return;
    while (*place != watcher)
        place = &(*place)->next;
    *place = watcher->next;
    api->watcher_count--;
    while (queue_size(&watcher->backlog))
        context_free(take_late_event(watcher).context, &api->executor->state.pool);
    queue_free(&watcher->backlog);
    event_free(watcher->continuation);
    arena_free(&watcher->arena);
    free(watcher);
}

void rpc_watch_links(struct grpc_rpc handle, const void *message, void *arg)
{
    const Tfci__V1__WatchLinksRequest *request = message;
    struct api *api = arg;
    if (!rpc_admit_watcher(handle, api))
        return;
    struct watcher *watcher = malloc(sizeof *watcher);
    struct event *continuation = watcher ? evtimer_new(api->executor->base, on_continuation, watcher) : NULL;
    if (!continuation) {
        free(watcher);
        grpc_fail(handle, GRPC_RESOURCE_EXHAUSTED, "out of memory");
        return;
    }
    *watcher = (struct watcher){.api = api,
                                .handle = handle,
                                .filter = TFCI__V1__LINK_FILTER__INIT,
                                .continuation = continuation,
                                .arena.limit = EVENT_ARENA_LIMIT,
                                .next = api->watchers};
    if (request->filter)
        watcher->filter = *request->filter;
    api->watchers = watcher;
    api->watcher_count++;
    grpc_set_data(handle, watcher);
    continue_snapshot(watcher);
}

/* Each side is judged as of its own last change, which is how the watcher last saw it. */
static bool watched_state(const struct watcher *watcher, const struct context *context, unsigned rl,
                          struct link_state *state)
{
    const struct link *link = context ? context_link(context, rl) : NULL;
    if (link)
        *state = link_state_at(context, link, context->changed_at);
    return link && filter_matches_link(state, &watcher->filter);
}

void watchers_notify(const struct change *change, void *arg)
{
    const struct api *api = arg;
    const struct context *before = change->before, *after = change->after;
    const char *reason = change->reason;
    const struct context *either = before ? before : after;
    for (struct watcher *watcher = api->watchers; watcher; watcher = watcher->next) {
        if (!filter_matches_context(either, &watcher->filter) || either->id >= watcher->unseen)
            continue;
        for (unsigned rl = 0; rl <= MAX_RL; rl++) {
            struct link_state old, new;
            bool was = watched_state(watcher, before, rl, &old), is = watched_state(watcher, after, rl, &new);
            if (is)
                send_change(watcher, was ? TFCI__V1__LINK_EVENT__KIND__CHANGED : TFCI__V1__LINK_EVENT__KIND__ADDED,
                            &new, reason);
            else if (was)
                send_change(watcher, TFCI__V1__LINK_EVENT__KIND__REMOVED, &old, reason);
        }
    }
}
