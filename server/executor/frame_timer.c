/* One timer for the whole node, set for the next frame in which any context has something due. */
#include <event2/event.h>

#include "server/executor/executor.h"
#include "server/store/store.h"

static void arm(struct service *service)
{
    struct executor *executor = &service->executor;
    int64_t frame = table_first_timer(&service->table, &(struct entry *){0});
    if (frame >= executor->timer_frame || (service->clock.manual && frame > service_now(service)))
        return;
    executor->timer_frame = frame;
    int64_t microseconds = (MAX(clock_ns_until(&service->clock, frame), 0) + 999) / 1000;
    struct timeval delay = {microseconds / 1000000, microseconds % 1000000};
    evtimer_add(executor->frame_timer, &delay);
}

void frame_timer_set(struct service *service, struct entry *entry)
{
    table_set_timer(&service->table, entry, next_change(entry->context));
    arm(service);
}

/* It can be worked out again from what is stored, so nothing waits for the disk. */
static void settle(struct service *service, struct entry *entry)
{
    struct arena arena = {.limit = SIZE_MAX};
    struct situation situation = situation_now(service, &arena);
    const struct context *draft = propose_settling(entry->context, &situation).next;
    struct context *frozen = draft ? context_freeze(draft, &service->pool) : NULL;
    arena_free(&arena);
    if (frozen && service->store)
        store_put_context(service->store, entry->id, frozen, false, NULL, NULL);
    if (frozen)
        apply_context(service, entry, frozen, "clock");
    table_set_timer(&service->table, entry, frozen ? next_change(frozen) : situation.now + 1);
}

void frame_timer_catch_up(struct service *service)
{
    int64_t now = service_now(service);
    for (struct entry *entry; table_first_timer(&service->table, &entry) <= now;) {
        /* A busy context gets its timer back when its jobs are done. */
        if (entry->running)
            table_set_timer(&service->table, entry, NEVER);
        else
            settle(service, entry);
    }
    arm(service);
}

void frame_timer_advance(struct service *service, int64_t frame)
{
    do {
        int64_t due = table_first_timer(&service->table, &(struct entry *){0});
        service->clock.added_frames = MAX(service->clock.added_frames, MIN(due, frame));
        frame_timer_catch_up(service);
    } while (service->clock.added_frames < frame);
}

static void on_timer(evutil_socket_t unused, short what, void *arg)
{
    (void)unused, (void)what;
    struct service *service = arg;
    service->executor.timer_frame = NEVER;
    frame_timer_catch_up(service);
}

bool frame_timer_start(struct service *service)
{
    service->executor.timer_frame = NEVER;
    service->executor.frame_timer = evtimer_new(service->base, on_timer, service);
    return service->executor.frame_timer != NULL;
}
