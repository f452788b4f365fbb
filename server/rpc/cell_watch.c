/* WatchCells. The snapshot goes out as fast as the watcher reads; changes are sent for the part that it has seen. */
#include "server/rpc/cell_watch.h"

#include <event2/event.h>
#include <stdlib.h>

#include "server/rpc/cell_view.h"
#include "server/rpc/rpc.h"

enum { REFILL_BYTES = 64 << 10, EVENT_ARENA_LIMIT = 4 << 20, CELL_IDS = UINT16_MAX + 1 };

struct cell_watcher {
    struct api *api;
    struct grpc_rpc handle;
    uint32_t unseen; /* the first cell that the snapshot has yet to reach */
    bool synced;
    struct event *ending; /* frees it after we have ended the RPC ourselves, which no `cancelled` follows */
    struct cell_watcher *next;
};

static void send_event(struct cell_watcher *watcher, Tfci__V1__CellEvent__Kind kind, const struct cell_state *cell,
                       const char *reason)
{
    if (!grpc_is_open(watcher->handle))
        return;
    struct arena arena = {.limit = EVENT_ARENA_LIMIT};
    Tfci__V1__CellEvent event = TFCI__V1__CELL_EVENT__INIT;
    event.kind = kind;
    event.cell = cell ? view_of_cell(watcher->api, cell, &arena) : NULL;
    event.reason = (char *)reason;
    if (arena.exhausted) {
        grpc_fail(watcher->handle, GRPC_RESOURCE_EXHAUSTED, "out of memory: an event was lost");
        event_active(watcher->ending, 0, 0);
    } else {
        grpc_send(watcher->handle, &event);
    }
    arena_free(&arena);
}

static bool is_shown(const struct cell_state *cell)
{
    return cell && !cell->is_ending;
}

static bool has_room(const struct cell_watcher *watcher)
{
    size_t room = MIN(REFILL_BYTES, watcher->api->executor->settings->limits.grpc_queued_bytes / 2);
    return grpc_is_open(watcher->handle) && grpc_queued_bytes(watcher->handle) < room;
}

static void continue_snapshot(struct cell_watcher *watcher)
{
    const struct cell_table *table = &watcher->api->executor->state.cells;
    for (; watcher->unseen < CELL_IDS; watcher->unseen++) {
        const struct subject *subject = table->by_id[watcher->unseen];
        if (!subject || !is_shown(subject->cell))
            continue;
        if (!has_room(watcher))
            return;
        send_event(watcher, TFCI__V1__CELL_EVENT__KIND__SNAPSHOT, subject->cell, "");
    }
    if (!watcher->synced)
        send_event(watcher, TFCI__V1__CELL_EVENT__KIND__SYNCED, NULL, "");
    watcher->synced = true;
}

void cell_watcher_drained(struct grpc_rpc handle, void *watcher, void *api)
{
    (void)handle, (void)api;
    if (watcher)
        continue_snapshot(watcher);
}

void cell_watcher_cancelled(void *data, void *arg)
{
    struct api *api = arg;
    struct cell_watcher *watcher = data, **place = &api->cell_watchers;
    if (!watcher)
        return;
    while (*place != watcher)
        place = &(*place)->next;
    *place = watcher->next;
    api->watcher_count--;
    event_free(watcher->ending);
    free(watcher);
}

static void on_ending(evutil_socket_t unused, short what, void *arg)
{
    (void)unused, (void)what;
    struct cell_watcher *watcher = arg;
    cell_watcher_cancelled(watcher, watcher->api);
}

void rpc_watch_cells(struct grpc_rpc handle, const void *request, void *arg)
{
    (void)request;
    struct api *api = arg;
    if (!rpc_admit_watcher(handle, api))
        return;
    struct cell_watcher *watcher = malloc(sizeof *watcher);
    struct event *ending = watcher ? evtimer_new(api->executor->base, on_ending, watcher) : NULL;
    if (!ending) {
        free(watcher);
        grpc_fail(handle, GRPC_RESOURCE_EXHAUSTED, "out of memory");
        return;
    }
    *watcher = (struct cell_watcher){.api = api, .handle = handle, .ending = ending, .next = api->cell_watchers};
    api->cell_watchers = watcher;
    api->watcher_count++;
    grpc_set_data(handle, watcher);
    continue_snapshot(watcher);
}

void cell_watchers_notify(const struct change *change, void *arg)
{
    const struct api *api = arg;
    bool was = is_shown(change->before), is = is_shown(change->after);
    Tfci__V1__CellEvent__Kind kind = was ? TFCI__V1__CELL_EVENT__KIND__CHANGED : TFCI__V1__CELL_EVENT__KIND__ADDED;
    for (struct cell_watcher *watcher = api->cell_watchers; watcher; watcher = watcher->next) {
        if (change->subject->id >= watcher->unseen)
            continue;
        if (is)
            send_event(watcher, kind, change->after, change->reason);
        else if (was)
            send_event(watcher, TFCI__V1__CELL_EVENT__KIND__REMOVED, change->before, change->reason);
    }
}
