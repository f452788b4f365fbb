/* Wires Iub, Iur and the bearers' ports to the handling of their messages. */
#include <string.h>

#include "base/log.h"
#include "net/iur/iur.h"
#include "server/adapters/signalling.h"
#include "server/recovery/orphans.h"
#include "server/rpc/rpc.h"

/* Beyond those for the peers and for gRPC: the state file, listeners, look-ups and scrapes. */
enum { SPARE_FILES = 128 };

static struct origin origin_at(const struct sctp_peer *peer)
{
    return (struct origin){.association = peer->id, .local = peer->local};
}

static void on_iub_up(struct sctp_peer *peer, void *arg)
{
    (void)arg;
    log_info(&(struct log_scope){.peer = peer->name}, "Iub association up");
}

static void on_down(struct sctp_peer *peer, const char *reason, void *arg)
{
    (void)arg;
    log_info(&(struct log_scope){.peer = peer->name}, "association down: %s", reason);
}

static void on_nbap(struct sctp_peer *peer, const struct sctp_message *message, void *service)
{
    struct origin origin = origin_at(peer);
    origin.stream = message->stream;
    if (message->data)
        signalling_receive(service, PROTOCOL_NBAP, (struct bytes){message->data, message->size}, 0, &origin);
    else
        signalling_refuse_oversized(service, PROTOCOL_NBAP, &origin);
}

static void on_iur_up(struct sctp_peer *peer, void *service)
{
    log_info(&(struct log_scope){.peer = peer->name}, "Iur association up");
    orphans_tell(service, peer);
}

static void on_rnsap(const struct iur_message *message, void *service)
{
    struct origin origin = origin_at(message->peer);
    origin.connection = message->connection;
    size_t size;
    const uint8_t *host = net_address_octets(&message->peer->address, &size);
    origin.serving_rnc = (struct serving_rnc){.point_code = message->point_code, .host_size = size};
    memcpy(origin.serving_rnc.host, host, size);
    if (message->data)
        signalling_receive(service, PROTOCOL_RNSAP, (struct bytes){message->data, message->size}, message->tag,
                           &origin);
    else
        signalling_refuse_oversized(service, PROTOCOL_RNSAP, &origin);
}

static void on_connection_closed(uint64_t connection, uint64_t tag, const char *reason, void *arg)
{
    struct service *service = arg;
    struct entry *entry = table_find(&service->table, tag);
    if (!entry || entry->connection != connection)
        return;
    log_info(&(struct log_scope){.context = entry->id}, "the context ends with its SCCP connection: %s", reason);
    executor_report_loss(service, entry, JOB_CONNECTION_LOST, 0);
}

static void on_datagram(const struct fp_datagram *datagram, void *service)
{
    control_frame_receive(service, (struct bytes){datagram->data, datagram->size}, datagram->owner,
                          &(struct origin){.datagram = *datagram});
}

void origin_answer(struct service *service, const struct origin *origin, const struct result *result)
{
    struct bytes reply = result->reply;
    bool sent = true;
    if (origin->call.server)
        exchange_finish(origin->call, result);
    else if (!reply.size)
        return;
    else if (origin->datagram.port)
        fp_ports_reply(service->bearer_ports, &origin->datagram, reply.data, reply.size);
    else if (origin->connection)
        sent = iur_send(service->iur, origin->connection, reply.data, reply.size);
    else if (origin->serving_rnc.host_size)
        sent = iur_send_connectionless_to(service->iur, origin->association, origin->serving_rnc.point_code, reply.data,
                                          reply.size);
    else
        sent = sctp_stack_send(service->sctp, origin->association, origin->stream, reply.data, reply.size);
    if (!sent)
        log_warning(&(struct log_scope){.peer = origin_name(service, origin), .context = result->context.value},
                    "a reply was not sent: the peer is gone, or past limits.queued_bytes");
}

const char *origin_name(struct service *service, const struct origin *origin)
{
    if (origin->call.server)
        return grpc_peer_name(origin->call);
    const struct sctp_peer *peer = sctp_stack_peer(service->sctp, origin->association);
    return peer ? peer->name : "gone";
}

static const struct sctp_handler iub_handler = {
    .up = on_iub_up, .message = on_nbap, .oversized = on_nbap, .down = on_down};
static const struct iur_handler iur_handler = {
    .up = on_iur_up, .down = on_down, .message = on_rnsap, .closed = on_connection_closed, .oversized = on_rnsap};

static bool start_bearers(struct service *service, struct error *error)
{
    const struct settings *settings = service->settings;
    struct fp_settings fp = fp_default_settings();
    fp.listen = settings->fp.listen;
    fp.first_port = settings->fp.ports.first;
    fp.last_port = settings->fp.ports.last;
    fp.allowed = settings->fp.allow;
    fp.capture = service->capture;
    fp.reserved_files =
        settings->limits.grpc_connections + settings->limits.peers + 2 * settings->cells.node_bs.count + SPARE_FILES;
    service->bearer_ports = fp_ports_new(service->base, &fp, on_datagram, service, error);
    return service->bearer_ports || FAIL_AT(error, "fp.listen");
}

static bool start_sctp(struct service *service, struct error *error)
{
    const struct settings *settings = service->settings;
    struct sctp_settings sctp = sctp_default_settings();
    sctp.transport = settings->sctp.transport;
    sctp.listen = net_address_with_port(&settings->sctp.listen, settings->sctp.udp_port);
    sctp.allowed = settings->sctp.allow;
    sctp.heartbeat_ms = settings->sctp.heartbeat_ms;
    sctp.max_peers = settings->limits.peers;
    sctp.max_message_bytes = settings->limits.pdu_bytes;
    sctp.max_queued_bytes = settings->limits.queued_bytes;
    sctp.capture = service->capture;
    struct sccp_settings sccp = sccp_default_settings();
    sccp.point_code = settings->rnsap.point_code;
    sccp.max_connections = settings->limits.sccp_connections;
    sccp.max_message_bytes = settings->limits.pdu_bytes;
    sccp.max_reassembly_bytes = settings->limits.reassembly_bytes;
    sccp.receive_inactivity_ms = settings->limits.sccp_idle_ms;
    sccp.send_inactivity_ms = MIN(sccp.send_inactivity_ms, settings->limits.sccp_idle_ms / 3);
    return (service->sctp = sctp_stack_new(service->base, &sctp, error)) &&
           (service->iur = iur_new(service->base, service->sctp, &sccp, &iur_handler, service, error));
}

static void note_missing_kernel_sctp(const struct service *service)
{
    if (service->settings->sctp.transport == SCTP_TRANSPORT_AUTO && !sctp_stack_uses_kernel(service->sctp))
        log_info(NULL, "this host's kernel has no SCTP, so an RNC that sends plain SCTP cannot connect, and only SCTP "
                       "over UDP is served; run 'sudo modprobe sctp' on the host and start tfcid again");
}

bool transports_start(struct service *service, struct error *error)
{
    service->nbap_port = service->settings->nbap.port;
    service->rnsap_port = service->settings->rnsap.port;
    struct sctp_service iub = {SCTP_PPID_NBAP, &iub_handler, service};
    if (service->settings->fp.enabled && !start_bearers(service, error))
        return false;
    if (!start_sctp(service, error))
        return false;
    if (!sctp_stack_listen(service->sctp, &service->nbap_port, &iub, error))
        return FAIL_AT(error, "sctp.udp_port or nbap.port");
    if (!iur_listen(service->iur, &service->rnsap_port, error))
        return FAIL_AT(error, "rnsap.port");
    note_missing_kernel_sctp(service);
    return true;
}
