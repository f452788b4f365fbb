#include "server/service.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/random.h>

#include "base/log.h"
#include "net/capture/writer.h"
#include "net/iur/iur.h"
#include "net/metrics_endpoint.h"
#include "net/timer.h"
#include "server/adapters/metrics.h"
#include "server/adapters/signalling.h"
#include "server/drift/drift.h"
#include "server/housekeeping.h"
#include "server/recovery/orphans.h"
#include "server/recovery/restore.h"
#include "server/recovery/saving.h"
#include "server/rpc/rpc.h"
#include "server/store/store.h"

/* The largest reply: a full batch of Encode, or a full page of the largest links. */
enum { SCRATCH_LIMIT = 64 << 20 };

static void warn_if_exposed(const struct settings *settings)
{
    if (!net_address_is_loopback(&settings->sctp.listen) && !settings->sctp.allow.count)
        log_warning(NULL, "sctp.listen is beyond loopback, and anyone there may signal: set sctp.allow");
    if (settings->fp.enabled && !net_address_is_loopback(&settings->fp.listen) && !settings->fp.allow.count)
        log_warning(NULL, "fp.listen is beyond loopback, and anyone there may send frames: set fp.allow");
    if (!net_address_is_loopback(&settings->grpc.listen.address) && !settings->grpc.tls_client_ca)
        log_warning(NULL, "grpc.listen is beyond loopback, and anyone there may call: use TLS with grpc.tls_client_ca");
}

static bool start_parts(struct service *service, struct error *error)
{
    const struct settings *settings = service->settings;
    if (!executor_start(service) || !housekeeping_start(service))
        return FAIL(error, "out of memory");
    if (settings->capture.path) {
        service->capture = capture_writer_new(&(struct capture_settings){.base = service->base,
                                                                         .path = settings->capture.path,
                                                                         .max_bytes = settings->capture.max_bytes,
                                                                         .keeps_all_earlier = true});
        if (!service->capture)
            return FAIL(error, "out of memory");
    }
    if (!transports_start(service, error) || !rpc_start(service, error) || !metrics_start(service, error) ||
        !drift_start(service, error) || (settings->state.path && !restore_state(service, error)))
        return false;
    /* This comes last, so that a start that fails leaves the earlier capture where it is. */
    return !service->capture || capture_writer_start(service->capture, error) || FAIL_AT(error, "capture.path");
}

struct service *service_start(struct event_base *base, const struct settings *settings, struct error *error)
{
    struct service *service = calloc(1, sizeof *service);
    uint64_t random[2];
    if (!service || getrandom(random, sizeof random, 0) != sizeof random) {
        error_set(error, "out of memory, or of randomness");
        free(service);
        return NULL;
    }
    service->settings = settings;
    service->base = base;
    service->clock = clock_start(settings->clock == MANUAL_CLOCK, 0);
    service->cpu = tfci_cpu();
    service->started_ns = monotonic_ns();
    service->scratch.limit = SCRATCH_LIMIT;
    service->columns.limit = 8 * (size_t)settings->limits.grpc_message_bytes;
    snprintf(service->boot_id, sizeof service->boot_id, "%016llx%016llx", (unsigned long long)random[0],
             (unsigned long long)random[1]);
    if (!start_parts(service, error)) {
        service_stop(service);
        return NULL;
    }
    log_info(NULL, "tfcid %s decodes on the %s path", TFCID_VERSION, tfci_cpu_name(service->cpu));
    if (service->bearer_ports)
        log_info(NULL, "there is room for %zu bearers", fp_ports_capacity(service->bearer_ports));
    warn_if_exposed(settings);
    return service;
}

void service_reopen_capture(struct service *service)
{
    struct error error;
    if (!service->capture)
        log_info(NULL, "there is no capture to reopen; settings are read only at start-up");
    else if (capture_writer_start(service->capture, &error))
        log_info(NULL, "reopened the capture %s", service->settings->capture.path);
    else
        log_error(NULL, "capture.path: %s; the capture goes on where it was", error.text);
}

void service_stop(struct service *service)
{
    if (!service)
        return;
    service->stopping = true;
    if (service->grpc)
        grpc_server_set_serving(service->grpc, false);
    drift_disconnect(service);
    if (service->sctp)
        sctp_stack_drain(service->sctp);
    saving_catch_up(service, SIZE_MAX);
    store_close(service->store);
    service->store = NULL;
    drift_stop(service);
    grpc_server_free(service->grpc);
    executor_stop(service);
    metrics_endpoint_free(service->metrics);
    iur_free(service->iur);
    sctp_stack_free(service->sctp);
    fp_ports_free(service->bearer_ports);
    struct error error;
    if (!capture_writer_close(service->capture, &error))
        log_error(NULL, "capture.path: %s", error.text);
    table_free(&service->table);
    config_pool_free(&service->pool);
    arena_free(&service->scratch);
    buffer_free(&service->columns);
    orphans_free(service->orphans);
    net_event_free(service->each_second);
    log_flush();
    free(service);
}
