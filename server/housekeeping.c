#include "server/housekeeping.h"

#include <event2/event.h>
#include <stdlib.h>

#include "base/log.h"

enum { UNSAVED_SUBJECTS_A_SECOND = 4096 };

/* Our frames go on evenly when the host's time is set, but a node that starts afterwards goes by the new time. */
static void check_clock(struct service *service)
{
    int64_t ns_ahead = clock_ns_ahead_of_host(&service->executor->clock);
    if (llabs(ns_ahead - service->reported_ns_ahead) < FRAME_NS)
        return;
    /* A pause between reading the two clocks looks like a step, but not twice in a row. */
    if (llabs(ns_ahead - clock_ns_ahead_of_host(&service->executor->clock)) >= FRAME_NS / 2)
        return;
    service->reported_ns_ahead = ns_ahead;
    log_warning(NULL,
                "the host's time has been set: our frames are %.2f s %s it, and so differ from those of nodes that "
                "start now. Restart tfcid to follow it",
                (double)llabs(ns_ahead) / 1e9, ns_ahead > 0 ? "ahead of" : "behind");
}

static void on_second(evutil_socket_t unused, short what, void *arg)
{
    (void)unused, (void)what;
    struct service *service = arg;
    check_clock(service);
    executor_save_unsaved(service->executor, UNSAVED_SUBJECTS_A_SECOND);
    log_flush();
}

bool housekeeping_start(struct service *service)
{
    service->reported_ns_ahead = clock_ns_ahead_of_host(&service->executor->clock);
    service->each_second = event_new(service->executor->base, -1, EV_PERSIST, on_second, service);
    return service->each_second && event_add(service->each_second, &(struct timeval){.tv_sec = 1}) == 0;
}
