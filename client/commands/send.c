#include "base/hex.h"
#include "client/cli/output.h"
#include "client/procedures/connections.h"
#include "rnc/answers.h"
#include "rnc/operations/operation.h"

enum { LARGEST_PDU = 1 << 20 };

struct send_options {
    struct node_options node;
    int64_t context;
    double quiet;
};

struct sender {
    const struct invocation *invocation;
    struct remote *remote;
    uint32_t context;
    uint64_t connection;
    bool has_resumed;
    enum exit_status status;
};

static void print_reply(const struct sender *sender, struct bytes pdu, const struct reply *reply)
{
    const char *hex = hex_format(sender->invocation->arena, pdu);
    enum cause cause = reply ? reply_fault(reply).cause : CAUSE_NONE;
    if (!sender->invocation->json) {
        puts(hex);
        return;
    }
    output_json(json_pack("{s:s, s:s?, s:s?, s:s?, s:o?}", "hex", hex, "message",
                          reply ? message_name(&reply->header) : NULL, "outcome",
                          reply ? outcome_names[reply->outcome] : NULL, "cause", cause ? cause_names[cause] : NULL,
                          "context", reply && reply->context.present ? json_integer(reply->context.value) : NULL));
}

static void note_failure(struct sender *sender)
{
    sender->status = MAX(sender->status, EXIT_REFUSED);
}

static void note_reply(struct sender *sender, struct bytes pdu, const struct reply *reply)
{
    print_reply(sender, pdu, reply);
    if (reply && reply->outcome == OUTCOME_SUCCESS)
        return;
    note_failure(sender);
    if (!reply || sender->invocation->json)
        return;
    enum cause cause = reply_fault(reply).cause;
    output_complain(EXIT_REFUSED, "%s%s%s", message_name(&reply->header), cause ? ": " : "",
                    cause ? cause_names[cause] : "");
}

static void on_late(const struct received *received, struct bytes pdu, void *sender)
{
    note_reply(sender, pdu, received->verdict == RECEIVED_REPLY ? &received->reply : NULL);
}

static void on_unasked(const struct received *received, struct bytes pdu, void *sender)
{
    struct error stray;
    if (!answer_is_stray(received, &stray))
        return;
    print_reply(sender, pdu, received->verdict == RECEIVED_REPLY ? &received->reply : NULL);
    output_complain(EXIT_REFUSED, "the node sent %s", stray.text);
    note_failure(sender);
}

static void judge_answer(struct sender *sender, const struct received *sent, const struct answer *answer)
{
    const char *name = message_name(&sent->request.header);
    struct error error;
    if (answer->kind == ANSWER_REPLY) {
        note_reply(sender, answer->pdu, &answer->reply);
        if (!answer_is_proper(&sent->request, &answer->reply, &error)) {
            output_complain(EXIT_REFUSED, "%s", error.text);
            note_failure(sender);
        }
    } else if (answer->kind == ANSWER_FAULTY) {
        note_reply(sender, answer->pdu, NULL);
        output_complain(EXIT_REFUSED, "%s: the reply is faulty: %s", name, answer->reason);
    } else if (answer->kind != ANSWER_SILENCE || answer_is_due(sent)) {
        sender->status = output_complain(EXIT_NO_ANSWER, "%s: %s", name, answer->reason);
    }
}

/* Over Iur, a setup opens a connection that the later PDUs use. PDUs before any setup use the saved connection. */
static uint64_t *choose_connection(struct sender *sender, enum procedure procedure)
{
    if (sender->remote->protocol == PROTOCOL_NBAP || operation_is_connectionless(procedure))
        return NULL;
    if (operation_starts_call(procedure))
        sender->connection = 0;
    else if (!iur_association(peer_iur(sender->remote->peer), sender->connection))
        sender->connection = sender->has_resumed ? 0 : connection_resume(sender->remote, &sender->context);
    sender->has_resumed = true;
    return &sender->connection;
}

static enum exit_status send_one(struct sender *sender, struct bytes pdu, struct error *error)
{
    const struct send_options *options = sender->invocation->options;
    struct remote *remote = sender->remote;
    struct arena *arena = sender->invocation->arena;
    struct received read;
    pdu_receive(remote->protocol, pdu, &(struct pdu_options){0}, arena, &read);
    enum procedure procedure = read.request.header.procedure;
    double seconds = answer_is_due(&read) ? options->node.timeout : MIN(options->quiet, options->node.timeout);

    struct answer answer;
    uint64_t *connection = choose_connection(sender, procedure);
    bool was_open = connection && *connection;
    enum exit_status status = remote_ask_raw(remote, pdu, connection, seconds, arena, &answer, error);
    if (status)
        return status;
    if (answer.kind == ANSWER_LOST && was_open && peer_is_up(remote->peer)) {
        /* The node has forgotten that connection. On a new one it gives the answer for an unknown UE. */
        connection_release(remote, sender->context, *connection);
        return send_one(sender, pdu, error);
    }
    if (answer.kind == ANSWER_REPLY && operation_starts_call(procedure) && connection && answer.reply.context.present) {
        sender->context = answer.reply.context.value;
        connection_save(remote, sender->context, *connection);
    }
    judge_answer(sender, &read, &answer);
    return EXIT_DONE;
}

static bool read_pdus(const struct invocation *invocation, struct bytes *pdus, struct error *error)
{
    for (size_t i = 0; i < invocation->argument_count; i++) {
        struct buffer octets = {.limit = LARGEST_PDU};
        bool read = hex_parse(invocation->arguments[i], &octets, error) && (octets.size || FAIL(error, "it is empty"));
        pdus[i] = (struct bytes){arena_copy(invocation->arena, octets.data, octets.size), octets.size};
        buffer_free(&octets);
        if (!read || !pdus[i].data)
            return FAIL_AT(error, "PDU %zu", i + 1);
    }
    return true;
}

static enum exit_status run(const struct invocation *invocation, struct remote *remote)
{
    const struct send_options *options = invocation->options;
    struct error error = {"out of memory"};
    struct bytes *pdus = ARENA_ARRAY(invocation->arena, struct bytes, invocation->argument_count);
    if (!pdus || !read_pdus(invocation, pdus, &error))
        return output_complain(EXIT_USAGE, "%s", error.text);
    struct sender sender = {.invocation = invocation, .remote = remote, .context = options->context};
    remote->listener.unasked = on_unasked;
    remote->listener.late = on_late;
    remote->listener_arg = &sender;
    enum exit_status status = remote_connect(remote, &error);
    for (size_t i = 0; !status && i < invocation->argument_count; i++)
        status = send_one(&sender, pdus[i], &error);
    if (!status)
        network_linger(remote->network);
    return status ? output_complain(status, "%s", error.text) : sender.status;
}

#define AT(member) offsetof(struct send_options, member)

static const struct option_spec own_options[] = {
    INTEGER_OPTION("context", "ID", AT(context), 1, MAX_CONTEXT_ID,
                   "Iur: use this UE's connection (default: the latest)"),
    REAL_OPTION("quiet", "SECONDS", AT(quiet), 0, 3600, "How long to listen where no reply is due (default 0.3)"),
    {0},
};

const struct command send_command = {
    .name = "send",
    .arguments = "HEX...",
    .min_arguments = 1,
    .max_arguments = SIZE_MAX,
    .summary = "Send PDUs as they are, and print each reply in hex",
    .details = "Each argument is one PDU. The exit status is 1 if any is refused, or if a reply is faulty or answers\n"
               "nothing, and 3 if a reply that is due does not come.\n",
    .example = "tfcictl send 0018440419000003008f00020001002c0002000100d580060000ce800100\n",
    .options = (const struct option_group[]){{own_options, 0}, {signalling_options, 0}, {grpc_options, 0}, {0}},
    .defaults = &(const struct send_options){DEFAULT_NODE_OPTIONS, LATEST_CONNECTION, 0.3},
    .options_size = sizeof(struct send_options),
    .run = remote_run_command,
    .run_with_node = run,
};
