/*
 * calls keep|delete|echo UDP_PORT COUNT IN_FLIGHT
 *
 * Sets up COUNT speech calls on a local Node B, and keeps or deletes each. `echo` sends the same bytes as `delete`, to
 * a peer that only returns them. Any refusal is fatal.
 */
#include <event2/event.h>
#include <string.h>

#include "asn1/pdu.h"
#include "net/sctp/stack.h"
#include "rnc/call.h"
#include "tests/bench/service/program.h"

static struct sctp_stack *stack;
static struct arena arena = {.limit = 1 << 20};
static uint64_t association;
static bool keeps, is_echo;
static unsigned to_start, to_finish;
static uint32_t last_peer_context;

static void send_request(enum procedure procedure, uint32_t context, uint32_t peer_context)
{
    const struct call call = {PROTOCOL_NBAP, context, peer_context, .link_count = procedure == PROCEDURE_DELETION};
    const struct plan plan = DEFAULT_PLAN;
    struct request request;
    struct bytes pdu;
    struct error error = {"the association is full or gone"};
    if (!call_request(&call, procedure, &plan, &arena, &request, &error) ||
        !pdu_encode_request(&request, &arena, &pdu, &error) ||
        !sctp_stack_send(stack, association, 0, pdu.data, pdu.size))
        errx(1, "%s", error.text);
    arena_reset(&arena);
}

static void start_call(void)
{
    if (to_start == 0)
        return;
    to_start--;
    last_peer_context = last_peer_context % MAX_CONTEXT_ID + 1;
    send_request(PROCEDURE_SETUP, 0, last_peer_context);
}

static void on_message(struct sctp_peer *peer, const struct sctp_message *message, void *arg)
{
    (void)peer, (void)arg;
    struct received received;
    pdu_receive(PROTOCOL_NBAP, (struct bytes){message->data, message->size}, &(struct pdu_options){0}, &arena,
                &received);
    const struct reply *reply = &received.reply;
    if (!is_echo && (received.verdict != RECEIVED_REPLY || reply->outcome != OUTCOME_SUCCESS))
        errx(1, "a request was refused");

    if ((is_echo ? received.request.header : reply->header).procedure != PROCEDURE_SETUP || keeps) {
        to_finish--;
        start_call();
    } else if (is_echo) {
        send_request(PROCEDURE_DELETION, received.request.peer_context.value, received.request.peer_context.value);
    } else {
        send_request(PROCEDURE_DELETION, reply->context.value, reply->peer_context.value);
    }
}

static void on_down(struct sctp_peer *peer, const char *reason, void *arg)
{
    (void)arg;
    errx(1, "%s: %s", peer->name, reason);
}

int main(int argc, char **argv)
{
    static const struct sctp_handler handler = {.message = on_message, .down = on_down};
    unsigned in_flight = number_argument(argc, argv, 4);
    to_start = to_finish = number_argument(argc, argv, 3);
    keeps = strcmp(argv[1], "keep") == 0;
    is_echo = strcmp(argv[1], "echo") == 0;
    last_peer_context = fresh_peer_context();

    struct event_base *base = event_base_new();
    struct sctp_settings settings = sctp_default_settings();
    settings.transport = SCTP_TRANSPORT_UDP;
    stack = sctp_stack_new(base, &settings, &(struct error){""});
    association =
        sctp_stack_connect(stack, &(struct sctp_target){"127.0.0.1", 5113, (uint16_t)number_argument(argc, argv, 2)},
                           &(struct sctp_service){SCTP_PPID_NBAP, &handler, NULL});
    while (in_flight--)
        start_call();
    while (to_finish)
        event_base_loop(base, EVLOOP_ONCE);
    sctp_stack_drain(stack);
    return 0;
}
