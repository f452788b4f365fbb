#include "net/iur/iur.h"

#include <stdlib.h>
#include <sys/random.h>

#include "base/log.h"
#include "base/map.h"
#include "net/iur/m3ua.h"
#include "net/timer.h"

enum {
    MANAGEMENT_STREAM = 0,
    DATA_STREAMS = 8,
    ACTIVATION_TIMEOUT_MS = 5000,
    MAX_M3UA_MESSAGE = 128 * 1024,
    MIN_TICK_MS = 10,
    MAX_TICK_MS = 1000,
};

struct iur {
    struct event_base *base;
    struct sctp_stack *stack;
    const struct iur_handler *handler;
    void *arg;
    uint32_t point_code;
    struct sccp *sccp;
    struct map links; /* by association */
    struct event *tick;
    unsigned tick_ms;
    struct buffer output;
    uint64_t m3ua_errors;
};

/* M3UA on one association. */
struct link {
    struct iur *iur;
    struct sccp_route route;
    struct m3ua m3ua;
    struct event *deadline; /* for the activation that we ask for */
};

static void link_free(struct link *link)
{
    if (link)
        net_event_free(link->deadline);
    free(link);
}

/* Sends what has been put into `output`. */
static bool send_output(struct iur *iur, uint64_t association, uint16_t stream)
{
    bool sent =
        !iur->output.failed && sctp_stack_send(iur->stack, association, stream, iur->output.data, iur->output.size);
    buffer_clear(&iur->output);
    return sent;
}

static void report_down(struct iur *iur, struct sctp_peer *peer, const char *reason)
{
    if (iur->handler->down)
        iur->handler->down(peer, reason, iur->arg);
}

static void abandon(struct link *link, const char *reason)
{
    struct iur *iur = link->iur;
    uint64_t association = link->route.association;
    struct sctp_peer *peer = sctp_stack_peer(iur->stack, association);
    link_free(map_remove(&iur->links, association));
    sctp_stack_abort(iur->stack, association);
    if (peer)
        report_down(iur, peer, reason);
}

static void on_deadline(int fd, short what, void *link)
{
    (void)fd, (void)what;
    abandon(link, "the peer does not answer M3UA");
}

static struct link *link_new(struct iur *iur, struct sccp_route route, bool initiator)
{
    struct link *link = malloc(sizeof *link);
    if (link) {
        *link = (struct link){iur, route, {.initiator = initiator}, evtimer_new(iur->base, on_deadline, link)};
        if (link->deadline && map_put(&iur->links, route.association, link))
            return link;
    }
    link_free(link);
    sctp_stack_abort(iur->stack, route.association);
    return NULL;
}

/* From SCTP */

static void on_up(struct sctp_peer *peer, void *arg)
{
    struct iur *iur = arg;
    struct link *link = map_get(&iur->links, peer->id);
    if (!link) {
        link_new(iur, (struct sccp_route){.association = peer->id}, false);
        return;
    }
    net_timer_start(link->deadline, ACTIVATION_TIMEOUT_MS);
    m3ua_put_up(&iur->output);
    send_output(iur, peer->id, MANAGEMENT_STREAM);
}

static void on_down(struct sctp_peer *peer, const char *reason, void *arg)
{
    struct iur *iur = arg;
    struct link *link = map_remove(&iur->links, peer->id);
    bool known = link && (link->m3ua.initiator || link->m3ua.state == M3UA_ACTIVE);
    link_free(link);
    if (known)
        report_down(iur, peer, reason);
}

static void take_data(struct link *link, const struct sctp_peer *peer, const struct m3ua_data *data)
{
    struct iur *iur = link->iur;
    const struct log_scope scope = {.peer = peer->name};
    if (data->destination != iur->point_code) {
        iur->m3ua_errors++;
        log_warning(&scope, "M3UA data dropped: it is for point code %u, and ours is %u", data->destination,
                    iur->point_code);
        m3ua_put_unavailable(&iur->output, data->destination);
        send_output(iur, peer->id, MANAGEMENT_STREAM);
    } else if (data->service != M3UA_SERVICE_SCCP) {
        iur->m3ua_errors++;
        log_warning(&scope, "M3UA data dropped: its service indicator is %u, not SCCP's", data->service);
    } else {
        link->route.point_code = data->origin;
        sccp_set_time(iur->sccp, net_now_ms());
        sccp_receive(iur->sccp, link->route, data->payload.data, data->payload.size);
    }
}

static void take_error(struct link *link, const struct sctp_peer *peer, const struct m3ua_event *event)
{
    struct error reason;
    error_set(&reason, event->kind == M3UA_REFUSED ? "M3UA message refused: %s" : "the peer reports an M3UA error: %s",
              event->error);
    link->iur->m3ua_errors++;
    if (event->kind == M3UA_PEER_ERROR && link->m3ua.initiator && link->m3ua.state != M3UA_ACTIVE)
        abandon(link, reason.text);
    else
        log_warning(&(struct log_scope){.peer = peer->name}, "%s", reason.text);
}

static void take_change(struct link *link, struct sctp_peer *peer)
{
    static const char deactivated[] = "the peer took M3UA out of service";
    struct iur *iur = link->iur;
    event_del(link->deadline);
    if (link->m3ua.state != M3UA_ACTIVE)
        link->m3ua.initiator ? abandon(link, deactivated) : report_down(iur, peer, deactivated);
    else if (iur->handler->up)
        iur->handler->up(peer, iur->arg);
}

static void on_message(struct sctp_peer *peer, const struct sctp_message *message, void *arg)
{
    struct iur *iur = arg;
    struct link *link = map_get(&iur->links, peer->id);
    if (!link)
        return;
    bool was_active = link->m3ua.state == M3UA_ACTIVE;
    struct m3ua_event event = m3ua_receive(&link->m3ua, (struct bytes){message->data, message->size}, &iur->output);
    send_output(iur, peer->id, MANAGEMENT_STREAM);

    if (event.kind == M3UA_DATA) {
        take_data(link, peer, &event.data);
    } else if (event.error) {
        take_error(link, peer, &event);
    } else if (event.kind == M3UA_UNAVAILABLE && link->m3ua.initiator &&
               event.data.destination == link->route.point_code) {
        struct error reason;
        error_set(&reason, "the peer does not have point code %u", event.data.destination);
        abandon(link, reason.text);
    } else if (was_active != (link->m3ua.state == M3UA_ACTIVE)) {
        take_change(link, peer);
    }
}

static struct sctp_service service_of(struct iur *iur)
{
    static const struct sctp_handler handler = {.up = on_up, .message = on_message, .down = on_down};
    return (struct sctp_service){SCTP_PPID_M3UA, &handler, iur};
}

/* From SCCP */

static bool transmit(struct sccp_route route, uint8_t selection, const uint8_t *data, size_t size, void *arg)
{
    struct iur *iur = arg;
    const struct link *link = map_get(&iur->links, route.association);
    if (!link || link->m3ua.state != M3UA_ACTIVE)
        return false;
    m3ua_put_data(&iur->output, &link->m3ua,
                  &(struct m3ua_data){.origin = iur->point_code,
                                      .destination = route.point_code,
                                      .service = M3UA_SERVICE_SCCP,
                                      .selection = selection,
                                      .payload = {data, size}});
    return send_output(iur, route.association, 1 + selection % DATA_STREAMS);
}

static void deliver(struct sccp_route route, uint64_t connection, uint64_t tag, const uint8_t *data, size_t size,
                    void *arg)
{
    struct iur *iur = arg;
    struct sctp_peer *peer = sctp_stack_peer(iur->stack, route.association);
    if (peer)
        iur->handler->message(&(struct iur_message){peer, route.point_code, connection, tag, data, size}, iur->arg);
}

static void discarded(struct sccp_route route, uint64_t connection, uint64_t tag, void *arg)
{
    struct iur *iur = arg;
    struct sctp_peer *peer = sctp_stack_peer(iur->stack, route.association);
    if (peer && iur->handler->oversized)
        iur->handler->oversized(&(struct iur_message){peer, route.point_code, connection, tag, NULL, 0}, iur->arg);
}

static void closed(uint64_t connection, uint64_t tag, const char *reason, void *arg)
{
    struct iur *iur = arg;
    if (iur->handler->closed)
        iur->handler->closed(connection, tag, reason, iur->arg);
}

static void on_tick(int fd, short what, void *arg)
{
    (void)fd, (void)what;
    struct iur *iur = arg;
    net_timer_start(iur->tick, iur->tick_ms);
    sccp_advance(iur->sccp, net_now_ms());
}

/* The interface */

struct iur *iur_new(struct event_base *base, struct sctp_stack *stack, const struct sccp_settings *settings,
                    const struct iur_handler *handler, void *arg, struct error *error)
{
    uint32_t first_reference;
    if (getrandom(&first_reference, sizeof first_reference, 0) < 0)
        first_reference = (uint32_t)net_now_ns();
    unsigned shortest_ms = MIN(MIN(settings->connect_timeout_ms, settings->release_timeout_ms),
                               MIN(settings->send_inactivity_ms, settings->receive_inactivity_ms));
    struct iur *iur = malloc(sizeof *iur);
    if (iur) {
        const struct sccp_user user = {transmit, deliver, closed, iur, discarded};
        *iur = (struct iur){.base = base,
                            .stack = stack,
                            .handler = handler,
                            .arg = arg,
                            .point_code = settings->point_code,
                            .sccp = sccp_new(settings, &user, first_reference, net_now_ms()),
                            .tick = evtimer_new(base, on_tick, iur),
                            .tick_ms = MAX(MIN(shortest_ms / 8, MAX_TICK_MS), MIN_TICK_MS),
                            .output.limit = MAX_M3UA_MESSAGE};
        if (iur->sccp && iur->tick) {
            net_timer_start(iur->tick, iur->tick_ms);
            return iur;
        }
    }
    iur_free(iur);
    error_set(error, "out of memory");
    return NULL;
}

void iur_free(struct iur *iur)
{
    if (!iur)
        return;
    size_t cursor = 0;
    for (struct link *link; (link = map_next(&iur->links, &cursor));)
        link_free(link);
    map_free(&iur->links);
    sccp_free(iur->sccp);
    net_event_free(iur->tick);
    buffer_free(&iur->output);
    free(iur);
}

bool iur_listen(struct iur *iur, uint16_t *port, struct error *error)
{
    struct sctp_service service = service_of(iur);
    return sctp_stack_listen(iur->stack, port, &service, error);
}

uint64_t iur_connect(struct iur *iur, const struct sctp_target *target, uint32_t point_code)
{
    struct sctp_service service = service_of(iur);
    uint64_t association = sctp_stack_connect(iur->stack, target, &service);
    return association && link_new(iur, (struct sccp_route){association, point_code}, true) ? association : 0;
}

void iur_disconnect(struct iur *iur, uint64_t association)
{
    link_free(map_remove(&iur->links, association));
    sctp_stack_close(iur->stack, association);
}

static struct sccp *sccp_now(struct iur *iur)
{
    sccp_set_time(iur->sccp, net_now_ms());
    return iur->sccp;
}

/* Sending on the route to no association simply fails. */
static struct sccp_route route_of(const struct iur *iur, uint64_t association)
{
    const struct link *link = map_get(&iur->links, association);
    return link ? link->route : (struct sccp_route){0};
}

uint64_t iur_open(struct iur *iur, uint64_t association, const void *data, size_t size)
{
    return sccp_open(sccp_now(iur), route_of(iur, association), data, size);
}

bool iur_send(struct iur *iur, uint64_t connection, const void *data, size_t size)
{
    return sccp_send(sccp_now(iur), connection, data, size);
}

bool iur_send_connectionless(struct iur *iur, uint64_t association, const void *data, size_t size)
{
    return sccp_send_connectionless(iur->sccp, route_of(iur, association), data, size);
}

bool iur_send_connectionless_to(struct iur *iur, uint64_t association, uint32_t point_code, const void *data,
                                size_t size)
{
    return sccp_send_connectionless(iur->sccp, (struct sccp_route){association, point_code}, data, size);
}

void iur_release(struct iur *iur, uint64_t connection)
{
    sccp_release(sccp_now(iur), connection);
}

void iur_set_tag(struct iur *iur, uint64_t connection, uint64_t tag)
{
    sccp_set_tag(iur->sccp, connection, tag);
}

uint64_t iur_association(struct iur *iur, uint64_t connection)
{
    return sccp_association(iur->sccp, connection);
}

bool iur_save(struct iur *iur, uint64_t connection, struct sccp_references *references)
{
    return sccp_save(iur->sccp, connection, references);
}

uint64_t iur_resume(struct iur *iur, uint64_t association, const struct sccp_references *references)
{
    return sccp_resume(sccp_now(iur), route_of(iur, association), references);
}

void iur_forget(struct iur *iur, uint64_t connection)
{
    sccp_forget(iur->sccp, connection);
}

struct iur_counters iur_counters(const struct iur *iur)
{
    return (struct iur_counters){iur->m3ua_errors, *sccp_counters(iur->sccp)};
}
