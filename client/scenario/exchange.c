/* One PDU out and its answer in. A tester must not excuse a wrong answer, so any that fits no step fails one. */
#include "client/scenario/runner.h"
#include "rnc/answers.h"

enum { TRANSACTION_IDS = 32768 };

/* What the step in hand is waiting for. */
struct exchange {
    size_t node;
    struct header sent;     /* its `wire` is as the node will read it */
    enum procedure awaited; /* a request from the node, in place of a reply */
    struct maybe probe;     /* the probe's transaction */
    uint64_t *connection;
    struct received *received;
    bool done;
    enum exit_status status;
};

bool keep_answer(struct runner *runner, enum protocol protocol, struct bytes pdu)
{
    struct bytes copy = {arena_copy(&runner->scratch, pdu.data, pdu.size), pdu.size};
    runner->answer = ARENA_NEW(&runner->scratch, struct tree);
    if (!copy.data || !runner->answer)
        return FAIL(&runner->error, "out of memory");
    return tree_decode(protocol, copy, 0, &runner->scratch, runner->answer, &runner->error) == PER_DONE;
}

static void conclude(struct exchange *exchange, enum exit_status status)
{
    exchange->status = exchange->done ? exchange->status : status;
    exchange->done = true;
}

static void take(struct runner *runner, enum protocol protocol, struct bytes pdu)
{
    struct exchange *exchange = runner->exchange;
    exchange->received = ARENA_NEW(&runner->scratch, struct received);
    if (!exchange->received || !keep_answer(runner, protocol, pdu)) {
        conclude(exchange, EXIT_REFUSED);
        return;
    }
    answer_read(protocol, pdu, &runner->scratch, exchange->received);
    if (!exchange->probe.present)
        conclude(exchange, EXIT_DONE);
}

static bool answers(const struct exchange *exchange, const struct received *received)
{
    return !exchange->awaited && !exchange->received && answer_matches(&exchange->sent, received);
}

static bool answers_probe(const struct exchange *exchange, const struct reply *reply)
{
    bool is_error = reply->outcome == OUTCOME_ERROR_INDICATION;
    return is_error
               ? exchange->probe.present && maybe_is(reply->diagnostics.transaction, exchange->probe.value)
               : maybe_is(exchange->probe, reply->header.transaction) && reply->header.procedure == PROCEDURE_DELETION;
}

/* The step that waited for it has failed already, so it must not fail another. */
static bool excuse_as_late(struct station *station, const struct received *received)
{
    for (size_t i = 0; answer_is_one(received) && i < MAX_OVERDUE; i++) {
        if (maybe_is(station->overdue[i], answer_transaction(received))) {
            station->overdue[i].present = false;
            report_note(station->runner->report, "that answer came too late for its step");
            return true;
        }
    }
    return false;
}

static void note_stray(struct station *station, const struct received *received)
{
    struct runner *runner = station->runner;
    struct error stray;
    if (!answer_is_stray(received, &stray))
        return;
    if (!*runner->stray.text)
        error_set(&runner->stray, "'%s' sent %s", runner->scenario->nodes[station->index].name, stray.text);
    if (runner->exchange)
        conclude(runner->exchange, STEP_FAILS(runner, EXIT_REFUSED, "%s", runner->stray.text));
}

static struct exchange *open_exchange(const struct station *station)
{
    struct exchange *exchange = station->runner->exchange;
    return exchange && exchange->node == station->index && !exchange->done ? exchange : NULL;
}

static void on_pdu(const struct received *received, struct bytes pdu, void *arg)
{
    struct station *station = arg;
    struct exchange *exchange = open_exchange(station);
    const struct request *request = &received->request;
    bool is_reply = received->verdict == RECEIVED_REPLY, is_request = received->verdict == RECEIVED_REQUEST;
    if (is_request && request->header.procedure == PROCEDURE_UPLINK_SIGNALLING)
        note_cell(station->runner, request->transfer.cell);

    if (exchange && is_reply && answers_probe(exchange, &received->reply))
        conclude(exchange, EXIT_DONE);
    else if (exchange && ((is_reply && answers(exchange, received)) ||
                          (is_request && request->header.procedure == exchange->awaited)))
        take(station->runner, request->header.protocol, pdu);
    else if (!excuse_as_late(station, received))
        note_stray(station, received);
}

static void on_trace(bool sent, struct bytes pdu, void *arg)
{
    const struct station *station = arg;
    const struct exchange *exchange = open_exchange(station);
    struct runner *runner = station->runner;
    struct arena arena = {.limit = runner->scratch.limit};
    struct tree tree;
    bool whole = tree_decode(station->remote->protocol, pdu, 0, &arena, &tree, &(struct error){0}) == PER_DONE;
    struct header header = tree_header(&tree);
    bool is_probe = exchange && maybe_is(exchange->probe, header.transaction) && header.procedure == PROCEDURE_DELETION;
    const char *title = header.wire.known && !message_is_standard(&header)
                            ? arena_printf(&arena, "procedure %u", header.wire.code)
                            : tree_title(&tree);
    report_message(runner->report, station->index, sent,
                   arena_printf(&arena, "%s%s", title,
                                is_probe ? " (probe)"
                                : whole  ? ""
                                         : " (damaged)"));
    arena_free(&arena);
}

static void on_down(bool was_up, const char *reason, void *arg)
{
    struct station *station = arg;
    if (was_up && open_exchange(station))
        conclude(station->runner->exchange,
                 STEP_FAILS(station->runner, EXIT_NO_ANSWER, "the association was lost: %s", reason));
}

static void on_released(uint64_t connection, const char *reason, void *arg)
{
    struct station *station = arg;
    struct runner *runner = station->runner;
    struct exchange *exchange = open_exchange(station);
    if (exchange && exchange->connection && *exchange->connection == connection)
        conclude(exchange, exchange->received ? EXIT_DONE
                                              : STEP_FAILS(runner, EXIT_REFUSED,
                                                           "the node released the UE's SCCP connection: %s", reason));
    for (size_t i = 0; i < runner->leg_count; i++)
        if (runner->legs[i]->node == station->index && runner->legs[i]->call.connection == connection)
            runner->legs[i]->call.connection = 0;
}

const struct peer_handler station_listener = {
    .down = on_down, .trace = on_trace, .unasked = on_pdu, .released = on_released};

bool encode_request(struct runner *runner, struct request *request, struct bytes *pdu)
{
    request->header.transaction = runner->last_transaction = (runner->last_transaction + 1) % TRANSACTION_IDS;
    return pdu_encode_request(request, &runner->scratch, pdu, &runner->error);
}

static enum exit_status transmit(struct runner *runner, struct bytes pdu)
{
    const struct exchange *exchange = runner->exchange;
    const struct station *station = &runner->stations[exchange->node];
    struct remote *remote = exchange->sent.wire.dedicated ? station->dedicated : station->remote;
    enum exit_status status = remote_connect(remote, &runner->error);
    if (!status &&
        !peer_ask_raw(remote->peer, pdu, (struct question){.connection = exchange->connection}, &runner->error))
        status = EXIT_NO_ANSWER;
    return status;
}

/* Deleting a link that does not exist changes nothing, and is always answered (TS 25.433 8.3.6.4). */
static enum exit_status send_probe(struct runner *runner, const struct call *call)
{
    uint64_t used = 0;
    for (size_t i = 0; i < call->link_count; i++)
        used |= UINT64_C(1) << call->links[i].rl;
    struct plan plan = DEFAULT_PLAN;
    plan.rls = (struct number_list){1, {MAX_RL}};
    while (used >> plan.rls.items[0] & 1)
        plan.rls.items[0]--;

    struct request request;
    struct bytes pdu;
    if (runner->last_transaction + 1 == runner->exchange->sent.transaction)
        runner->last_transaction++;
    if (!call_request(call, PROCEDURE_DELETION, &plan, &runner->scratch, &request, &runner->error) ||
        !encode_request(runner, &request, &pdu))
        return EXIT_USAGE;
    runner->exchange->probe = some(request.header.transaction);
    return transmit(runner, pdu);
}

static enum exit_status await(struct runner *runner, const char *what)
{
    if (network_wait(runner->network, &runner->exchange->done, runner->timeout))
        return runner->exchange->status;
    return STEP_FAILS(runner, EXIT_NO_ANSWER, "'%s' did not send %s within %g s",
                      runner->scenario->nodes[runner->exchange->node].name, what, runner->timeout);
}

static enum exit_status converse(struct runner *runner, struct outgoing outgoing, const char *title)
{
    static const double listening_time = 0.5;
    struct exchange *exchange = runner->exchange;
    bool has_probe = !outgoing.expects_reply && outgoing.call && outgoing.call->link_count;
    enum exit_status status = transmit(runner, outgoing.pdu);
    if (!status && has_probe)
        status = send_probe(runner, outgoing.call);
    if (status)
        return status;
    if (outgoing.expects_reply || has_probe)
        return await(runner,
                     arena_printf(&runner->scratch, "an answer to %s%s", has_probe ? "the probe after " : "", title));
    network_wait(runner->network, &exchange->done, MIN(runner->timeout, listening_time));
    return exchange->status;
}

static void note_overdue(struct station *station, const struct exchange *exchange)
{
    struct maybe *overdue = station->overdue;
    if (!exchange->received)
        overdue[station->overdue_count++ % MAX_OVERDUE] = some(exchange->sent.transaction);
    if (exchange->probe.present)
        overdue[station->overdue_count++ % MAX_OVERDUE] = exchange->probe;
}

enum exit_status exchange(struct runner *runner, struct outgoing outgoing, const struct reply **reply)
{
    struct tree tree;
    uint64_t own_connection = 0;
    tree_decode(runner->stations[outgoing.node].remote->protocol, outgoing.pdu, 0, &runner->scratch, &tree,
                &(struct error){0});
    struct exchange exchange = {
        .node = outgoing.node,
        .sent = tree_header(&tree),
    };
    if (exchange.sent.procedure != PROCEDURE_RESET)
        exchange.connection = outgoing.call ? &outgoing.call->connection : &own_connection;
    runner->exchange = &exchange;
    enum exit_status status = converse(runner, outgoing, tree_title(&tree));
    runner->exchange = NULL;
    if (!exchange.done && status == EXIT_NO_ANSWER)
        note_overdue(&runner->stations[outgoing.node], &exchange);
    if (own_connection)
        iur_release(peer_iur(runner->stations[outgoing.node].remote->peer), own_connection);
    *reply = !status && exchange.received ? &exchange.received->reply : NULL;
    return status;
}

enum exit_status await_request(struct runner *runner, size_t node, enum procedure procedure,
                               enum exit_status (*trigger)(struct runner *runner, const struct step *step),
                               const struct step *step, const struct request **request)
{
    struct exchange exchange = {.node = node, .awaited = procedure};
    enum exit_status status = remote_connect(runner->stations[node].remote, &runner->error);
    runner->exchange = &exchange;
    if (!status)
        status = trigger(runner, step);
    if (!status)
        status = await(runner, request_name(procedure));
    runner->exchange = NULL;
    *request = !status && exchange.received ? &exchange.received->request : NULL;
    return status;
}
