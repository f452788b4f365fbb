/* One running tfcid: its state, and the parts that serve it. All but the store's writer run on one thread. */
#pragma once

#include "base/id_set.h"
#include "config/settings.h"
#include "server/clock.h"
#include "server/state/config_pool.h"
#include "server/state/table.h"
#include "server/statistics.h"

struct service {
    const struct settings *settings;
    struct event_base *base;
    struct frame_clock clock;
    enum tfci_cpu cpu;
    char boot_id[33];
    int64_t started_ns;
    bool stopping;

    struct table table;
    struct config_pool pool;
    struct statistics statistics;
    struct executor {
        struct event *frame_timer;
        int64_t timer_frame;
        struct job *spare;
        struct map open_requests; /* by peer */
        struct cascade *cascades;
    } executor;
    struct arena scratch;  /* for one RPC, or one refusal; never held across a turn of the loop */
    struct buffer columns; /* Decode's results */
    /* Calls and frames in a row mostly have one format, and its coder is quicker copied than prepared. */
    struct last_coder {
        bool exists;
        struct tfci_format format; /* as it was asked for */
        struct tfci_coder coder;
    } last_coder;
    struct watcher *watchers;
    size_t watcher_count;
    struct orphans *orphans;
    struct id_set unsaved; /* contexts that have changed, though the change could not be stored */
    struct event *each_second;
    int64_t reported_ns_ahead;

    /* Each is NULL where the settings turn it off. */
    struct store *store;
    struct drift *drift;
    struct capture_writer *capture;
    struct fp_ports *bearer_ports;
    struct sctp_stack *sctp;
    struct iur *iur;
    struct grpc_server *grpc;
    struct metrics_endpoint *metrics;
    uint16_t nbap_port, rnsap_port;
};

/* Restores the stored links and starts to listen. `settings` must outlive the service. */
struct service *service_start(struct event_base *base, const struct settings *settings, struct error *error);
/* Follows `capture.path` to a new file, if the old one was moved away. */
void service_reopen_capture(struct service *service);
/* Call it outside the loop. What has been acknowledged is on disk by then. Takes NULL. */
void service_stop(struct service *service);

static inline int64_t service_now(const struct service *service)
{
    return clock_frame(&service->clock);
}
