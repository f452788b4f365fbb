/* What to do with a PDU that has arrived: the decisions of clause 10 (TS 25.433 and TS 25.423). */
#include "asn1/clause10.h"
#include "asn1/map/map.h"
#include "asn1/pdu.h"

static void conclude(struct received *received, enum verdict verdict, struct fault fault)
{
    received->verdict = verdict;
    received->fault = fault;
}

/* 10.3.4.1, and 10.3.4.1A for a type of message that is not defined. */
static void unknown_procedure(const struct tree *tree, struct arena *arena, struct received *received)
{
    const struct header *header = &received->request.header;
    if (!tree->procedure || tree->procedure->mapper) {
        bool in_error_indication = tree->procedure && tree->procedure->reports_errors;
        conclude(received, in_error_indication ? RECEIVED_IGNORED : RECEIVED_FAULTY,
                 (struct fault){CAUSE_ABSTRACT_SYNTAX_REJECT, "there is no such type of message"});
        return;
    }
    enum criticality criticality = header->wire.criticality;
    conclude(received, criticality == CRITICALITY_IGNORE ? RECEIVED_IGNORED : RECEIVED_FAULTY,
             FAULT(arena,
                   criticality == CRITICALITY_REJECT ? CAUSE_ABSTRACT_SYNTAX_REJECT : CAUSE_ABSTRACT_SYNTAX_NOTIFY,
                   "procedure %u%s is not supported", header->wire.code, header->tdd ? " (TDD)" : ""));
}

static bool is_foreign_reply(const struct tree *tree, const struct header *header)
{
    bool is_outcome = header->wire.kind == SUCCESSFUL || header->wire.kind == UNSUCCESSFUL;
    return is_outcome && !tree->procedure->mapper;
}

/*
 * The envelope gives the outcome. An IE id means the same in every message, so the rules of the error indication find
 * the context ids, the cause and the diagnostics in a body whose other IEs we do not know.
 */
static void take_foreign_reply(const struct tree *tree, struct arena *arena, struct received *received)
{
    const struct header *header = &received->request.header;
    struct header indication = {
        .protocol = header->protocol, .procedure = PROCEDURE_ERROR_INDICATION, .wire.dedicated = true};
    const struct value *contents = reader_get(tree->envelope.items, F_value);
    struct per_input input = {.bytes = {contents->data, (size_t)contents->number},
                              .grammar = grammar_of(header->protocol),
                              .body_rules = procedures_find_header(&indication).form->messages->of_kind[INITIATING]};
    struct value body;
    struct error error;
    if (per_decode(TYPE(Utran_Body), &input, arena, &body, &error) != PER_DONE) {
        conclude(received, RECEIVED_FAULTY, FAULT(arena, CAUSE_TRANSFER_SYNTAX, "in its body: %s", error.text));
        return;
    }
    struct reply *reply = &received->reply;
    reply->header = *header;
    reply->outcome = header->wire.kind == SUCCESSFUL ? OUTCOME_SUCCESS : OUTCOME_FAILURE;
    ids_read_contexts(&body, &reply->context, &reply->peer_context);
    cause_read_diagnostics(arena, reader_get(&body, F_diagnostics), &reply->diagnostics);
    if (reply->outcome == OUTCOME_FAILURE && reader_get(&body, F_cause))
        reply->fault.cause = cause_read(reader_get(&body, F_cause));
    conclude(received, RECEIVED_REPLY, NO_FAULT);
}

static void read_reply(const struct tree *tree, struct arena *arena, struct received *received)
{
    const struct request *request = &received->request;
    struct reply *reply = &received->reply;
    reply->header = request->header;
    if (tree->procedure->reports_errors)
        reply->outcome = OUTCOME_ERROR_INDICATION;
    else
        reply->outcome = request->header.wire.kind == UNSUCCESSFUL ? OUTCOME_FAILURE : OUTCOME_SUCCESS;
    reply->context = request->context;
    reply->peer_context = request->peer_context;
    reply->measurement_id = request->measurement_id;
    reply->rnc = reader_maybe(&tree->body, F_rncId);
    cause_read_diagnostics(arena, reader_get(&tree->body, F_diagnostics), &reply->diagnostics);
    if (tree->procedure->mapper->read_reply)
        tree->procedure->mapper->read_reply(arena, &tree->body, reply);
}

static void take_message(struct tree *tree, const struct pdu_options *options, struct arena *arena,
                         struct received *received)
{
    struct request *request = &received->request;
    bool is_error = tree->procedure->reports_errors;
    const struct mapper *mapper = tree->procedure->mapper;
    bool is_request = request->header.wire.kind == INITIATING && !is_error;
    struct fault fault = clause10_check(tree, options->skip_unsupported, arena, &request->diagnostics);
    ids_read_contexts(&tree->body, &request->context, &request->peer_context);
    request->measurement_id = reader_maybe(&tree->body, F_measurementId);
    if (is_error)
        request->diagnostics = (struct diagnostics){0};

    if (!fault.cause && is_request) {
        request->rnc = reader_maybe(&tree->body, F_rncId);
        if (mapper->read_request)
            mapper->read_request(arena, &tree->body, request);
    } else if (!fault.cause) {
        read_reply(tree, arena, received);
    }
    if (arena->exhausted)
        fault = OUT_OF_MEMORY;
    if (is_request)
        conclude(received, fault.cause ? RECEIVED_FAULTY : RECEIVED_REQUEST, fault);
    else
        conclude(received, fault.cause ? RECEIVED_IGNORED : RECEIVED_REPLY, fault);
}

void pdu_receive(enum protocol protocol, struct bytes pdu, const struct pdu_options *options, struct arena *arena,
                 struct received *received)
{
    struct tree tree;
    struct error error;
    enum per_status status = tree_decode_supported(protocol, pdu, options->max_depth, arena, &tree, &error);
    *received = (struct received){.request.header = tree_header(&tree), .too_deep = status == PER_TOO_DEEP};
    struct request *request = &received->request;
    bool is_served = tree.rules && tree.procedure->mapper;

    if (status == PER_NO_MEMORY) {
        ids_read_contexts(&tree.body, &request->context, &request->peer_context);
        conclude(received, request->header.wire.kind == INITIATING ? RECEIVED_FAULTY : RECEIVED_IGNORED, OUT_OF_MEMORY);
    } else if (status != PER_DONE) {
        conclude(received, RECEIVED_FAULTY, FAULT(arena, CAUSE_TRANSFER_SYNTAX, "%s", error.text));
    } else if (options->any_reply && is_foreign_reply(&tree, &request->header)) {
        take_foreign_reply(&tree, arena, received);
    } else if (!is_served) {
        ids_read_contexts(&tree.body, &request->context, &request->peer_context);
        unknown_procedure(&tree, arena, received);
    } else {
        take_message(&tree, options, arena, received);
    }
    /* 10.5: an error in an error indication is never answered. */
    if (received->verdict == RECEIVED_FAULTY && is_served && tree.procedure->reports_errors)
        received->verdict = RECEIVED_IGNORED;
}

static bool can_fail(const struct request *request, enum cause cause)
{
    const struct header *header = &request->header;
    if (!procedure_has_failure(header->procedure) || header->wire.kind != INITIATING)
        return false;
    const struct ie_rule *failure = procedures_find_header(header).form->messages->of_kind[UNSUCCESSFUL];
    if (rules_find_field(failure, F_measurementId) && !request->measurement_id.present)
        return false;
    if (cause == CAUSE_TRANSFER_SYNTAX || cause == CAUSE_ABSTRACT_SYNTAX_NOTIFY)
        return false;
    bool needs_peer_context =
        header->protocol == PROTOCOL_NBAP && procedure_subject(header->procedure) == SUBJECT_CONTEXT;
    return !needs_peer_context || request->peer_context.present;
}

/* An error indication has a procedure of its own, so its diagnostics say which message it is about. */
static void name_the_message(const struct header *header, enum cause cause, struct diagnostics *diagnostics)
{
    struct procedure_match own = procedures_find_header(header);
    if (!header->wire.known && !(own.rule->mapper && cause != CAUSE_TRANSFER_SYNTAX))
        return;
    diagnostics->code = some(header->wire.known ? header->wire.code : own.form->code);
    diagnostics->duplex = some(header->wire.known ? header->wire.duplex : own.form->duplex);
    diagnostics->trigger = some(header->wire.kind);
    diagnostics->transaction = some(header->transaction);
    diagnostics->long_transaction = header->long_transaction;
    if (cause == CAUSE_ABSTRACT_SYNTAX_REJECT || cause == CAUSE_ABSTRACT_SYNTAX_NOTIFY ||
        cause == CAUSE_FALSELY_CONSTRUCTED)
        diagnostics->criticality = some(header->wire.known ? header->wire.criticality : own.rule->criticality);
}

struct reply pdu_refusal(const struct request *request, struct fault fault)
{
    struct reply reply = {
        .header = request->header,
        .outcome = can_fail(request, fault.cause) ? OUTCOME_FAILURE : OUTCOME_ERROR_INDICATION,
        .fault = fault,
        .peer_context = request->peer_context,
        .measurement_id = request->measurement_id,
        .diagnostics = request->diagnostics,
    };
    if (reply.outcome == OUTCOME_ERROR_INDICATION) {
        name_the_message(&request->header, fault.cause, &reply.diagnostics);
        /* TS 25.433 8.4.1.2: the sender's id for the context, or else the id that we could not find. */
        if (!request->peer_context.present)
            reply.context = request->context;
    }
    return reply;
}
