#include "rnc/peer.h"

#include <event2/event.h>
#include <stdlib.h>
#include <string.h>
#include <sys/queue.h>

#include "asn1/ies/rules.h"
#include "base/map.h"
#include "net/timer.h"
#include "rnc/answers.h"

enum { MESSAGE_ARENA_LIMIT = 16 << 20, MOST_OPENING_BYTES = 128 << 10 };

struct transaction {
    TAILQ_ENTRY(transaction) by_age;
    struct header sent; /* with its `wire` filled in */
    bool raw;
    uint64_t connection;
    size_t opening_bytes; /* the request's size, if it opened its connection */
    struct timeval deadline;
    answer_handler *answered;
    void *arg;
};

struct peer {
    struct peer_settings settings;
    const struct peer_handler *handler;
    void *arg;
    struct sctp_stack *stack;
    struct iur *iur;
    uint64_t association;
    bool up;
    struct net_address address, local;
    struct map by_id;
    TAILQ_HEAD(transactions, transaction) open;
    bool overdue[PEER_MAX_TRANSACTIONS]; /* by id: nobody waits for the answer any more, but it may still come */
    size_t opening_bytes;                /* of all open transactions */
    uint16_t last_id;
    struct event *timer;
    struct arena inbound, outbound;
};

static struct timeval monotonic_now(const struct peer *peer)
{
    struct timeval now;
    event_gettime_monotonic(event_get_base(peer->timer), &now);
    return now;
}

static struct transaction take(struct peer *peer, struct transaction *open)
{
    struct transaction taken = *open;
    peer->opening_bytes -= open->opening_bytes;
    TAILQ_REMOVE(&peer->open, open, by_age);
    free(map_remove(&peer->by_id, open->sent.transaction));
    return taken;
}

static void finish(struct peer *peer, struct transaction *open, const struct answer *answer)
{
    struct transaction taken = take(peer, open);
    taken.answered(answer, taken.arg);
}

/* Deadlines rise with age, so one timer serves all. It may fire for a transaction that is long done. */
static void on_timer(evutil_socket_t unused, short what, void *arg)
{
    (void)unused, (void)what;
    struct peer *peer = arg;
    for (struct transaction *oldest; (oldest = TAILQ_FIRST(&peer->open));) {
        struct timeval now = monotonic_now(peer), left;
        if (timercmp(&oldest->deadline, &now, >)) {
            timersub(&oldest->deadline, &now, &left);
            evtimer_add(peer->timer, &left);
            return;
        }
        peer->overdue[oldest->sent.transaction] = true;
        finish(peer, oldest, &(struct answer){.kind = ANSWER_SILENCE, .reason = "no answer in time"});
    }
}

static struct transaction *asked_by(struct peer *peer, const struct received *received)
{
    if (!answer_is_one(received))
        return NULL;
    struct transaction *open = map_get(&peer->by_id, answer_transaction(received));
    struct transaction *oldest = TAILQ_FIRST(&peer->open);
    /* The node may have been unable to read the id of a raw PDU. */
    if (!open && oldest && oldest->raw && !received->reply.diagnostics.transaction.present)
        open = oldest;
    return open && answer_matches(&open->sent, received) ? open : NULL;
}

static void answer_reset(struct peer *peer, const struct request *request)
{
    struct reply reply = {.header = request->header, .rnc = some(peer->settings.rnc)};
    struct bytes pdu;
    if (pdu_encode_reply(&reply, &peer->inbound, &pdu, &(struct error){0}))
        peer_ask_raw(peer, pdu, (struct question){0}, &(struct error){0});
}

static void receive(struct peer *peer, struct bytes pdu)
{
    if (peer->handler->trace)
        peer->handler->trace(false, pdu, peer->arg);
    arena_reset(&peer->inbound);
    struct received received;
    answer_read(peer->settings.protocol, pdu, &peer->inbound, &received);

    struct transaction *open = asked_by(peer, &received);
    if (open && received.verdict == RECEIVED_REPLY) {
        finish(peer, open, &(struct answer){.kind = ANSWER_REPLY, .reply = received.reply, .pdu = pdu});
    } else if (open) {
        const char *reason = received.fault.reason ? received.fault.reason : "the reply is faulty";
        finish(peer, open, &(struct answer){.kind = ANSWER_FAULTY, .pdu = pdu, .reason = reason});
    } else if (peer->handler->late && answer_is_one(&received) && peer->overdue[answer_transaction(&received)]) {
        peer->overdue[answer_transaction(&received)] = false;
        peer->handler->late(&received, pdu, peer->arg);
    } else {
        if (peer->iur && received.verdict == RECEIVED_REQUEST && received.request.header.procedure == PROCEDURE_RESET)
            answer_reset(peer, &received.request);
        if (peer->handler->unasked)
            peer->handler->unasked(&received, pdu, peer->arg);
    }
}

static void on_up(struct sctp_peer *association, void *arg)
{
    struct peer *peer = arg;
    peer->association = association->id;
    peer->address = association->address;
    peer->local = association->local;
    peer->up = true;
    if (peer->handler->up)
        peer->handler->up(peer->arg);
}

static void on_down(struct sctp_peer *association, const char *reason, void *arg)
{
    (void)association;
    struct peer *peer = arg;
    bool was_up = peer->up;
    peer->up = false;
    peer->association = 0;
    /* Counted first, since an answer's handler may ask again. */
    struct answer answer = {.kind = was_up ? ANSWER_LOST : ANSWER_UNREACHABLE, .reason = reason};
    for (size_t left = peer->by_id.count; left && !TAILQ_EMPTY(&peer->open); left--)
        finish(peer, TAILQ_FIRST(&peer->open), &answer);
    if (peer->handler->down)
        peer->handler->down(was_up, reason, peer->arg);
}

static void on_nbap(struct sctp_peer *association, const struct sctp_message *message, void *arg)
{
    (void)association;
    receive(arg, (struct bytes){message->data, message->size});
}

static void on_rnsap(const struct iur_message *message, void *arg)
{
    receive(arg, (struct bytes){message->data, message->size});
}

static struct transaction *open_on(struct peer *peer, uint64_t connection)
{
    struct transaction *open;
    TAILQ_FOREACH (open, &peer->open, by_age)
        if (open->connection == connection)
            break;
    return open;
}

static void on_released(uint64_t connection, uint64_t tag, const char *reason, void *arg)
{
    (void)tag;
    struct peer *peer = arg;
    for (struct transaction *open; (open = open_on(peer, connection));)
        finish(peer, open, &(struct answer){.kind = ANSWER_LOST, .reason = reason});
    if (peer->handler->released)
        peer->handler->released(connection, reason, peer->arg);
}

static const struct sctp_handler iub_handler = {.up = on_up, .message = on_nbap, .down = on_down};
static const struct iur_handler iur_handler = {
    .up = on_up, .down = on_down, .message = on_rnsap, .closed = on_released};

struct peer *peer_new(struct event_base *base, struct sctp_stack *stack, const struct peer_settings *settings,
                      const struct peer_handler *handler, void *arg, struct error *error)
{
    error_set(error, "out of memory");
    struct peer *peer = malloc(sizeof *peer);
    if (!peer)
        return NULL;
    *peer = (struct peer){.settings = *settings,
                          .handler = handler,
                          .arg = arg,
                          .stack = stack,
                          .timer = evtimer_new(base, on_timer, peer),
                          .inbound.limit = MESSAGE_ARENA_LIMIT,
                          .outbound.limit = MESSAGE_ARENA_LIMIT};
    TAILQ_INIT(&peer->open);
    struct sccp_settings sccp = sccp_default_settings();
    sccp.point_code = settings->own_point_code;
    if (peer->timer &&
        (settings->protocol == PROTOCOL_NBAP || (peer->iur = iur_new(base, stack, &sccp, &iur_handler, peer, error))))
        return peer;
    peer_free(peer);
    return NULL;
}

void peer_free(struct peer *peer)
{
    if (!peer)
        return;
    size_t cursor = 0;
    for (struct transaction *open; (open = map_next(&peer->by_id, &cursor));)
        free(open);
    map_free(&peer->by_id);
    sctp_stack_abort(peer->stack, peer->association);
    iur_free(peer->iur);
    net_event_free(peer->timer);
    arena_free(&peer->inbound);
    arena_free(&peer->outbound);
    free(peer);
}

bool peer_connect(struct peer *peer, struct error *error)
{
    const struct sctp_target *target = &peer->settings.target;
    if (!peer->association)
        peer->association = peer->iur ? iur_connect(peer->iur, target, peer->settings.point_code)
                                      : sctp_stack_connect(peer->stack, target,
                                                           &(struct sctp_service){SCTP_PPID_NBAP, &iub_handler, peer});
    return peer->association || FAIL(error, "out of memory");
}

bool peer_is_up(const struct peer *peer)
{
    return peer->up;
}

bool peer_has_room(const struct peer *peer)
{
    /* SCCP holds a long request back until its connection is confirmed, so it has yet to reach the queue. */
    if (peer->opening_bytes >= MOST_OPENING_BYTES)
        return false;
    return sctp_stack_queued_bytes(peer->stack, peer->association) <= sctp_default_settings().max_queued_bytes / 2;
}

const struct net_address *peer_address(const struct peer *peer)
{
    return peer->up ? &peer->address : NULL;
}

struct bearer_address peer_own_address(const struct peer *peer, uint16_t transaction)
{
    /* Above the ports that Linux hands out, so that what a node sends there reaches no other program. */
    enum { FIRST_PORT = 61000, BLOCKS = 64 };
    struct bearer_address address = {.present = peer->up, .port = FIRST_PORT + transaction % BLOCKS * OWN_PORTS};
    size_t size = 0;
    if (peer->up) {
        const uint8_t *host = net_address_octets(&peer->local, &size);
        memcpy(address.host, host, size);
    }
    address.host_size = (uint8_t)size;
    return address;
}

void peer_abort(struct peer *peer, const char *reason)
{
    if (peer->iur)
        iur_disconnect(peer->iur, peer->association);
    else
        sctp_stack_abort(peer->stack, peer->association);
    on_down(NULL, reason, peer);
}

static bool transmit(struct peer *peer, struct bytes pdu, uint64_t *connection)
{
    if (!peer->iur)
        return sctp_stack_send(peer->stack, peer->association, 0, pdu.data, pdu.size);
    if (!connection)
        return iur_send_connectionless(peer->iur, peer->association, pdu.data, pdu.size);
    if (*connection)
        return iur_send(peer->iur, *connection, pdu.data, pdu.size);
    *connection = iur_open(peer->iur, peer->association, pdu.data, pdu.size);
    return *connection != 0;
}

static struct transaction *open_transaction(struct peer *peer, const struct header *sent, struct question question)
{
    struct transaction *open = malloc(sizeof *open);
    if (!open || !map_put(&peer->by_id, sent->transaction, open)) {
        free(open);
        return NULL;
    }
    *open = (struct transaction){.sent = *sent, .answered = question.answered, .arg = question.arg};
    peer->overdue[sent->transaction] = false;
    unsigned timeout_ms = peer->settings.timeout_ms;
    struct timeval now = monotonic_now(peer), timeout = {timeout_ms / 1000, timeout_ms % 1000 * 1000};
    timeradd(&now, &timeout, &open->deadline);
    if (!evtimer_pending(peer->timer, NULL))
        evtimer_add(peer->timer, TAILQ_EMPTY(&peer->open) ? &timeout : &(struct timeval){0});
    TAILQ_INSERT_TAIL(&peer->open, open, by_age);
    return open;
}

static bool send_question(struct peer *peer, struct bytes pdu, const struct header *header, bool raw,
                          struct question question, struct error *error)
{
    if (!peer_connect(peer, error))
        return false;
    if (question.answered && map_get(&peer->by_id, header->transaction))
        return FAIL(error, "transaction %u is still open", header->transaction);
    struct transaction *open = question.answered ? open_transaction(peer, header, question) : NULL;
    if (question.answered && !open)
        return FAIL(error, "out of memory");

    uint64_t *connection = header->procedure == PROCEDURE_RESET ? NULL : question.connection;
    bool opens_connection = peer->iur && connection && !*connection;
    if (!transmit(peer, pdu, connection)) {
        if (open)
            take(peer, open);
        return FAIL(error, "cannot send: the %s is gone, or its queue is full",
                    peer->iur ? "connection" : "association");
    }
    if (open) {
        open->raw = raw;
        open->connection = connection ? *connection : 0;
        open->opening_bytes = opens_connection ? pdu.size : 0;
        peer->opening_bytes += open->opening_bytes;
    }
    if (peer->handler->trace)
        peer->handler->trace(true, pdu, peer->arg);
    return true;
}

bool peer_ask(struct peer *peer, struct request *request, struct question question, struct error *error)
{
    if (peer->by_id.count == PEER_MAX_TRANSACTIONS)
        return FAIL(error, "all %d transaction ids are in use", PEER_MAX_TRANSACTIONS);
    do
        peer->last_id = (peer->last_id + 1) % PEER_MAX_TRANSACTIONS;
    while (map_get(&peer->by_id, peer->last_id));
    request->header.protocol = peer->settings.protocol;
    request->header.transaction = peer->last_id;
    request->own_address = peer_own_address(peer, peer->last_id);

    arena_reset(&peer->outbound);
    struct bytes pdu;
    if (!pdu_encode_request(request, &peer->outbound, &pdu, error))
        return false;
    struct header sent = request->header;
    const struct procedure_rule *rule = procedure_to_send(&sent);
    sent.wire.known = true;
    sent.wire.code = rule->code;
    sent.wire.duplex = rule->duplex;
    return send_question(peer, pdu, &sent, false, question, error);
}

bool peer_ask_raw(struct peer *peer, struct bytes pdu, struct question question, struct error *error)
{
    arena_reset(&peer->outbound);
    struct received received;
    pdu_receive(peer->settings.protocol, pdu, &(struct pdu_options){0}, &peer->outbound, &received);
    const struct header *header =
        received.verdict == RECEIVED_REPLY ? &received.reply.header : &received.request.header;
    return send_question(peer, pdu, header, true, question, error);
}

void peer_forget(struct peer *peer, const void *arg)
{
    for (struct transaction *open = TAILQ_FIRST(&peer->open), *next; open; open = next) {
        next = TAILQ_NEXT(open, by_age);
        if (open->arg == arg) {
            peer->overdue[open->sent.transaction] = true;
            take(peer, open);
        }
    }
}

struct iur *peer_iur(struct peer *peer)
{
    return peer->iur;
}

uint64_t peer_association(const struct peer *peer)
{
    return peer->association;
}
