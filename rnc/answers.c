#include "rnc/answers.h"

void answer_read(enum protocol protocol, struct bytes pdu, struct arena *arena, struct received *received)
{
    pdu_receive(protocol, pdu, &(struct pdu_options){.any_reply = true}, arena, received);
}

/* An IE that we do not understand may be one that the node does. */
static bool is_faulty_for_any_node(const struct received *sent)
{
    if (sent->verdict != RECEIVED_FAULTY)
        return false;
    const struct diagnostics *diagnostics = &sent->request.diagnostics;
    for (size_t i = 0; i < diagnostics->ies.count; i++)
        if (diagnostics->ies.items[i].missing)
            return true;
    return sent->fault.cause != CAUSE_ABSTRACT_SYNTAX_REJECT || !diagnostics->ies.count;
}

bool answer_is_due(const struct received *sent)
{
    const struct header *header = &sent->request.header;
    /* A node that lacks the procedure is silent if the criticality is ignore (10.3.4.1). */
    if (header->procedure == PROCEDURE_UNKNOWN && message_is_standard(header))
        return message_has_response(header) && header->wire.criticality != CRITICALITY_IGNORE;
    return message_has_response(header) || is_faulty_for_any_node(sent);
}

bool answer_is_one(const struct received *received)
{
    const struct header *header = &received->request.header;
    return header->wire.kind != INITIATING || header->procedure == PROCEDURE_ERROR_INDICATION;
}

uint16_t answer_transaction(const struct received *received)
{
    const struct header *header = &received->request.header;
    if (header->procedure != PROCEDURE_ERROR_INDICATION)
        return header->transaction;
    return (uint16_t)value_or(received->reply.diagnostics.transaction, header->transaction);
}

bool answer_matches(const struct header *sent, const struct received *received)
{
    const struct header *header = &received->request.header;
    if (header->procedure == PROCEDURE_ERROR_INDICATION) {
        const struct diagnostics *about = &received->reply.diagnostics;
        return !sent->wire.known || (value_or(about->transaction, sent->transaction) == sent->transaction &&
                                     value_or(about->code, sent->wire.code) == sent->wire.code);
    }
    return header->wire.kind != INITIATING && sent->wire.known && header->transaction == sent->transaction &&
           header->wire.code == sent->wire.code && header->wire.duplex == sent->wire.duplex;
}

bool answer_is_proper(const struct request *request, const struct reply *reply, struct error *error)
{
    const char *name = message_name(&reply->header);
    if (reply->peer_context.present && request->peer_context.present &&
        reply->peer_context.value != request->peer_context.value)
        return FAIL(error, "%s names our context as %d, but it is %d", name, reply->peer_context.value,
                    request->peer_context.value);
    if (reply->outcome != OUTCOME_SUCCESS || !procedure_is(request->header.procedure, ADDS_LINKS))
        return true;
    link_request_list asked = request_links(request);
    link_result_list results = reply_links(reply);
    for (size_t i = 0; i < asked.count; i++) {
        bool answered = false;
        for (size_t j = 0; j < results.count; j++)
            answered |= results.items[j].rl == asked.items[i].rl;
        if (!answered)
            return FAIL(error, "%s leaves out RL %u", name, asked.items[i].rl);
    }
    return true;
}

bool answer_is_stray(const struct received *received, struct error *description)
{
    const struct header *header = &received->request.header;
    if (received->verdict == RECEIVED_REPLY) {
        enum cause cause = received->reply.fault.cause;
        error_set(description, "%s with transaction id %u, which answers nothing that is open%s%s",
                  message_name(header), header->transaction, cause ? "; its cause is " : "",
                  cause ? cause_names[cause] : "");
        return true;
    }
    bool can_be_judged = header->procedure || answer_is_one(received) || received->fault.cause == CAUSE_TRANSFER_SYNTAX;
    if (!received->fault.cause || !can_be_judged)
        return false;
    error_set(description, "a faulty message: %s", received->fault.reason);
    return true;
}
