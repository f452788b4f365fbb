/* One running tfcid: its parts, and the order in which they start and stop. All but the store's writer share a thread.
 */
#pragma once

#include "server/metrics/metrics.h"

struct service {
    struct executor *executor;
    struct signalling *signalling;
    struct frames frames;
    struct api api;
    struct metrics metrics;
    /* Each of these is NULL where the settings turn it off. */
    struct drift *drift;
    struct orphans *orphans;
    struct capture_writer *capture;

    /* For housekeeping.c. */
    struct event *each_second;
    int64_t reported_ns_ahead;
};

/* Restores the stored links and starts to listen. `settings` must outlive the service. */
struct service *service_start(struct event_base *base, const struct settings *settings, struct error *error);
/* For SIGHUP. */
void service_reopen_capture(struct service *service);
/* Call it outside the loop. What has been acknowledged is on disk by then. Takes NULL. */
void service_stop(struct service *service);
