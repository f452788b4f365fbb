#include "server/rpc/rpc.h"

#include <inttypes.h>

#include "server/rpc/watch.h"

const struct grpc_method rpc_methods[] = {
    {&tfci__v1__codec__descriptor, "Encode", .request = rpc_encode},
    {&tfci__v1__codec__descriptor, "Decode", .request = rpc_decode},
    {&tfci__v1__codec__descriptor, "EncodeStream", .request = rpc_encode_stream, .client_streams = true},
    {&tfci__v1__codec__descriptor, "DecodeStream", .request = rpc_decode_stream, .client_streams = true},
    {&tfci__v1__links__descriptor, "GetLink", .request = rpc_get_link},
    {&tfci__v1__links__descriptor, "ListLinks", .request = rpc_list_links},
    {&tfci__v1__links__descriptor, "WatchLinks", .request = rpc_watch_links, .drained = watcher_drained,
     .cancelled = watcher_cancelled},
    {&tfci__v1__links__descriptor, "ReportSsdt", .request = rpc_report_ssdt},
    {&tfci__v1__node__descriptor, "GetStatus", .request = rpc_get_status},
    {&tfci__v1__node__descriptor, "AdvanceClock", .request = rpc_advance_clock},
    {&tfci__v1__node__descriptor, "Exchange", .request = rpc_exchange},
    {&tfci__v1__node__descriptor, "TransferUplinkSignalling", .request = rpc_transfer_uplink_signalling},
};

const size_t rpc_method_count = COUNT_OF(rpc_methods);
_Static_assert(COUNT_OF(rpc_methods) <= MAX_RPC_METHODS, "each method has its counters");

static void observe(const struct grpc_method *method, enum grpc_code code, double seconds, void *arg)
{
    struct statistics *statistics = &((struct service *)arg)->statistics;
    statistics->calls[method - rpc_methods][code]++;
    latencies_add(&statistics->call_latencies[method - rpc_methods], seconds);
}

bool rpc_start(struct service *service, struct error *error)
{
    const struct settings *settings = service->settings;
    struct grpc_server_settings grpc = grpc_server_default_settings();
    grpc.listen = settings->grpc.listen.address;
    grpc.tls_certificate = settings->grpc.tls_certificate;
    grpc.tls_key = settings->grpc.tls_key;
    grpc.tls_client_ca = settings->grpc.tls_client_ca;
    grpc.max_connections = settings->limits.grpc_connections;
    grpc.max_streams = settings->limits.grpc_streams;
    grpc.max_message_bytes = settings->limits.grpc_message_bytes;
    grpc.max_queued_bytes = settings->limits.grpc_queued_bytes;
    grpc.max_connection_bytes = settings->limits.grpc_connection_bytes;
    grpc.idle_timeout_ms = settings->limits.grpc_idle_ms;
    grpc.methods = rpc_methods;
    grpc.method_count = rpc_method_count;
    grpc.arg = service;
    grpc.descriptor_set = api_descriptor_set().data;
    grpc.descriptor_set_size = api_descriptor_set().size;
    grpc.observe = observe;
    service->grpc = grpc_server_new(service->base, &grpc, error);
    return service->grpc || FAIL_AT(error, "grpc");
}

struct rpc rpc_begin(struct grpc_call call, void *service)
{
    struct rpc rpc = {service, call, &((struct service *)service)->scratch};
    arena_reset(rpc.arena);
    return rpc;
}

bool rpc_has_memory(const struct rpc *rpc)
{
    return !rpc->arena->exhausted ||
           REFUSE(rpc, GRPC_RESOURCE_EXHAUSTED, "the reply is too large; ask for less at once");
}

bool rpc_find_link(const struct rpc *rpc, const Tfci__V1__LinkId *id, struct entry **entry, const struct link **link)
{
    if (!id || !PB_HAS(id, context) || !PB_HAS(id, rl))
        return REFUSE(rpc, GRPC_INVALID_ARGUMENT, "a link needs both its context and its rl");
    *entry = table_find(&rpc->service->table, id->context);
    *link = *entry ? context_link((*entry)->context, id->rl) : NULL;
    return *link || REFUSE(rpc, GRPC_NOT_FOUND, "there is no link %u:%u", id->context, id->rl);
}

bool rpc_find_frame(const struct rpc *rpc, const struct context *context, const struct link *link, const uint32_t *cfn,
                    const uint64_t *frame, int64_t *found)
{
    if (cfn && *cfn >= CFN_CYCLE)
        return REFUSE(rpc, GRPC_INVALID_ARGUMENT, "a CFN is 0 to 255, not %u", *cfn);
    if (frame && *frame > LAST_FRAME)
        return REFUSE(rpc, GRPC_INVALID_ARGUMENT, "a frame is at most %" PRId64, LAST_FRAME);
    int64_t now = service_now(rpc->service), oldest = oldest_frame(context, now);
    *found = cfn ? nearest_frame(link, *cfn, now) : frame ? (int64_t)*frame : now;
    return *found >= oldest ||
           REFUSE(rpc, GRPC_OUT_OF_RANGE,
                  "frame %" PRId64 " is older than the link's history, which starts at %" PRId64, *found, oldest);
}
