#include "asn1/pdu.h"
#include "net/iur/iur.h"
#include "net/metrics_endpoint.h"
#include "server/adapters/signalling.h"
#include "server/drift/drift.h"
#include "server/rpc/rpc.h"
#include "server/store/store.h"

enum { LONGEST_L3_MESSAGE = 200 };

static Tfci__V1__Clock clock_view(const struct service *service)
{
    Tfci__V1__Clock clock = TFCI__V1__CLOCK__INIT;
    PB_SET(&clock, frame, service_now(service));
    clock.manual = service->clock.manual;
    return clock;
}

static bool is_on_iur(const struct service *service, const struct sctp_peer *peer)
{
    return peer->accepted && net_address_port(&peer->local) == service->rnsap_port;
}

struct peer_listing {
    const struct rpc *rpc;
    Tfci__V1__Status *status;
    size_t room;
};

static void list_peer(const struct sctp_peer *peer, void *arg)
{
    const struct peer_listing *listing = arg;
    Tfci__V1__Peer *item =
        peer->accepted && listing->status->n_peers < listing->room ? PB_NEW(listing->rpc->arena, peer) : NULL;
    if (!item)
        return;
    item->address = (char *)peer->name;
    item->protocol = is_on_iur(listing->rpc->service, peer) ? TFCI__V1__PROTOCOL__RNSAP : TFCI__V1__PROTOCOL__NBAP;
    listing->status->peers[listing->status->n_peers++] = item;
}

static void list_peers(const struct rpc *rpc, Tfci__V1__Status *status)
{
    const struct service *service = rpc->service;
    struct peer_listing listing = {rpc, status, sctp_stack_counters(service->sctp)->peers};
    status->peers = ARENA_ARRAY(rpc->arena, Tfci__V1__Peer *, listing.room);
    if (status->peers)
        sctp_stack_each_peer(service->sctp, list_peer, &listing);
    const struct cells *cells = &service->settings->cells;
    if (!PB_NEW_LIST(rpc->arena, status, node_bs, cells->node_bs.count, node_b))
        return;
    for (size_t i = 0; i < cells->node_bs.count; i++) {
        status->node_bs[i]->address = (char *)cells->node_bs.items[i].name;
        status->node_bs[i]->connected = drift_is_connected(service, i + 1);
    }
}

void rpc_get_status(struct grpc_call call, const void *request, void *arg)
{
    (void)request;
    struct rpc rpc = rpc_begin(call, arg);
    struct service *service = arg;
    Tfci__V1__Ports ports = TFCI__V1__PORTS__INIT;
    struct net_address grpc = grpc_server_address(service->grpc);
    struct net_address metrics =
        service->metrics ? metrics_endpoint_address(service->metrics) : (struct net_address){0};
    ports.grpc = net_address_port(&grpc);
    ports.metrics = service->metrics ? net_address_port(&metrics) : 0;
    ports.sctp_udp = sctp_stack_udp_port(service->sctp);
    ports.nbap = service->nbap_port;
    ports.rnsap = service->rnsap_port;

    Tfci__V1__Clock clock = clock_view(service);
    char *transports[] = {"udp", "kernel"};
    Tfci__V1__Status status = TFCI__V1__STATUS__INIT;
    status.version = TFCID_VERSION;
    status.boot_id = service->boot_id;
    status.cpu = (char *)tfci_cpu_name(service->cpu);
    status.clock = &clock;
    status.ports = &ports;
    status.sctp_transports = ports.sctp_udp ? transports : transports + 1;
    status.n_sctp_transports = (ports.sctp_udp != 0) + sctp_stack_uses_kernel(service->sctp);
    PB_SET(&status, contexts, service->statistics.contexts);
    PB_SET(&status, links, statistics_link_count(&service->statistics));
    status.durable = service->store != NULL;
    status.uptime_seconds = (double)(monotonic_ns() - service->started_ns) / 1e9;
    list_peers(&rpc, &status);
    if (rpc_has_memory(&rpc))
        grpc_reply(call, &status);
}

static void reply_with_clock(struct job *job)
{
    Tfci__V1__Clock clock = clock_view(job->service);
    grpc_reply(job->origin.call, &clock);
}

/* The clock has moved either way. If it could not be stored now, it goes with the next change that can. */
static void on_clock_stored(const char *failure, uint32_t id, void *job)
{
    (void)failure, (void)id;
    job_end(job, NO_FAULT);
}

static bool find_target_frame(const struct rpc *rpc, const Tfci__V1__AdvanceClockRequest *request, int64_t *frame)
{
    if (!rpc->service->clock.manual)
        return REFUSE(rpc, GRPC_FAILED_PRECONDITION, "the clock follows the wall; start tfcid with --set clock=manual");
    if (request->to_case == TFCI__V1__ADVANCE_CLOCK_REQUEST__TO__NOT_SET)
        return REFUSE(rpc, GRPC_INVALID_ARGUMENT, "give frames or frame");
    int64_t now = service_now(rpc->service),
            from = request->to_case == TFCI__V1__ADVANCE_CLOCK_REQUEST__TO_FRAMES ? now : 0;
    if (request->frames > (uint64_t)(LAST_FRAME - from))
        return REFUSE(rpc, GRPC_INVALID_ARGUMENT, "the clock ends at frame %lld", (long long)LAST_FRAME);
    *frame = from + (int64_t)request->frames;
    return *frame >= now ||
           REFUSE(rpc, GRPC_OUT_OF_RANGE, "the clock is at frame %lld, and cannot go back", (long long)now);
}

void rpc_advance_clock(struct grpc_call call, const void *request, void *arg)
{
    struct rpc rpc = rpc_begin(call, arg);
    struct service *service = arg;
    int64_t frame;
    if (!find_target_frame(&rpc, request, &frame))
        return;
    struct job *job = job_new(service, JOB_REQUEST, reply_with_clock);
    if (!job) {
        grpc_fail(call, GRPC_RESOURCE_EXHAUSTED, "out of memory");
        return;
    }
    job->origin.call = call;
    frame_timer_advance(service, frame);
    if (!service->store || !store_put_node(service->store, on_clock_stored, job))
        job_end(job, NO_FAULT);
}

void exchange_finish(struct grpc_call call, const struct result *result)
{
    Tfci__V1__ExchangeResponse response = TFCI__V1__EXCHANGE_RESPONSE__INIT;
    response.replies = &(ProtobufCBinaryData){result->reply.size, (uint8_t *)result->reply.data};
    response.n_replies = result->reply.size > 0;
    if (result->context.present)
        PB_SET(&response, context, result->context.value);
    if (result->fault.cause)
        response.cause = (char *)cause_names[result->fault.cause];
    if (result->fault.reason && (result->fault.cause || !result->reply.size))
        response.reason = (char *)result->fault.reason;
    else if (result->remark)
        response.reason = (char *)result->remark;
    grpc_reply(call, &response);
}

void rpc_exchange(struct grpc_call call, const void *message, void *arg)
{
    const Tfci__V1__ExchangeRequest *request = message;
    struct service *service = arg;
    struct bytes bytes = {request->nbap.data, request->nbap.len};
    struct origin origin = {.call = call};
    const struct entry *entry = table_find(&service->table, request->context);
    bool is_frame = request->message_case == TFCI__V1__EXCHANGE_REQUEST__MESSAGE_CONTROL_FRAME;
    enum protocol protocol =
        request->message_case == TFCI__V1__EXCHANGE_REQUEST__MESSAGE_NBAP ? PROTOCOL_NBAP : PROTOCOL_RNSAP;

    if (request->message_case == TFCI__V1__EXCHANGE_REQUEST__MESSAGE__NOT_SET || !bytes.size) {
        grpc_fail(call, GRPC_INVALID_ARGUMENT, "give the octets of one of nbap, rnsap and control_frame");
    } else if (bytes.size > (size_t)service->settings->limits.pdu_bytes) {
        service->statistics.limit_hits[LIMIT_PDU_BYTES]++;
        grpc_fail(call, GRPC_RESOURCE_EXHAUSTED, "the message is larger than limits.pdu_bytes");
    } else if (!is_frame) {
        signalling_receive(service, protocol, bytes, request->context, &origin);
    } else if (!PB_HAS(request, context)) {
        grpc_fail(call, GRPC_INVALID_ARGUMENT, "a control frame needs the context that it is for");
    } else if (!entry || !entry->context) {
        grpc_fail(call, GRPC_NOT_FOUND, "there is no context %u", request->context);
    } else {
        control_frame_receive(service, bytes, request->context, &origin);
    }
}

static bool build_transfer(const struct rpc *rpc, const Tfci__V1__UplinkSignallingRequest *request,
                           const struct entry *entry, struct bytes *pdu)
{
    struct cell cell;
    bool by_context = request->ue_case == TFCI__V1__UPLINK_SIGNALLING_REQUEST__UE_CONTEXT;
    if (!PB_HAS(request, cell) || request->ue_case == TFCI__V1__UPLINK_SIGNALLING_REQUEST__UE__NOT_SET)
        return REFUSE(rpc, GRPC_INVALID_ARGUMENT, "give the cell, and the UE's context or s_rnti");
    if (request->l3_information.len > LONGEST_L3_MESSAGE || request->c_rnti > UINT16_MAX ||
        (!by_context && request->s_rnti > ALL_CONTEXTS))
        return REFUSE(rpc, GRPC_INVALID_ARGUMENT, "l3_information takes %d octets, c_rnti 16 bits and s_rnti 20",
                      LONGEST_L3_MESSAGE);
    if (request->cell > UINT16_MAX || !cells_find(&rpc->service->settings->cells, request->cell, &cell))
        return REFUSE(rpc, GRPC_NOT_FOUND, "there is no cell %u", request->cell);
    if (by_context && (!entry || !entry->context || entry->keys.protocol != PROTOCOL_RNSAP))
        return REFUSE(rpc, GRPC_NOT_FOUND, "there is no RNSAP context %u", request->context);

    struct request transfer = {.header = {.protocol = PROTOCOL_RNSAP, .procedure = PROCEDURE_UPLINK_SIGNALLING},
                               .context = {by_context, (int32_t)request->context},
                               .peer_context = some(by_context ? entry->keys.peer_context : request->s_rnti),
                               .rnc = some(rpc->service->settings->rnsap.rnc_id),
                               .transfer.cell = {cell.id, cell.flexible_hard_split},
                               .transfer.serving_rnc = by_context ? some(entry->context->rnc) : (struct maybe){0},
                               .transfer.c_rnti = request->c_rnti,
                               .transfer.l3_information = {request->l3_information.data, request->l3_information.len}};
    struct error error;
    return pdu_encode_request(&transfer, rpc->arena, pdu, &error) ||
           REFUSE(rpc, GRPC_INVALID_ARGUMENT, "%s", error.text);
}

struct broadcast {
    struct service *service;
    struct bytes pdu;
    uint64_t only; /* one association, or 0 for all */
    uint32_t sent;
};

static void send_transfer(const struct sctp_peer *peer, void *arg)
{
    struct broadcast *broadcast = arg;
    if (is_on_iur(broadcast->service, peer) && (!broadcast->only || broadcast->only == peer->id))
        broadcast->sent +=
            iur_send_connectionless(broadcast->service->iur, peer->id, broadcast->pdu.data, broadcast->pdu.size);
}

void rpc_transfer_uplink_signalling(struct grpc_call call, const void *message, void *service)
{
    const Tfci__V1__UplinkSignallingRequest *request = message;
    struct rpc rpc = rpc_begin(call, service);
    bool by_context = request->ue_case == TFCI__V1__UPLINK_SIGNALLING_REQUEST__UE_CONTEXT;
    const struct entry *entry = by_context ? table_find(&rpc.service->table, request->context) : NULL;
    struct broadcast broadcast = {.service = service};
    if (!build_transfer(&rpc, request, entry, &broadcast.pdu))
        return;
    broadcast.only = entry ? iur_association(rpc.service->iur, entry->connection) : 0;
    sctp_stack_each_peer(rpc.service->sctp, send_transfer, &broadcast);

    Tfci__V1__UplinkSignallingResponse response = TFCI__V1__UPLINK_SIGNALLING_RESPONSE__INIT;
    response.pdu = (ProtobufCBinaryData){broadcast.pdu.size, (uint8_t *)broadcast.pdu.data};
    PB_SET(&response, peers, broadcast.sent);
    grpc_reply(call, &response);
}
