/* The messages that the node starts: their octets, and where they go. */
#include "server/signalling/signalling.h"

static struct fault encode(struct outgoing *message, struct arena *arena, void *arg)
{
    const struct signalling *signalling = arg;
    message->request.rnc = some(signalling->executor->settings->rnsap.rnc_id);
    struct error error;
    if (pdu_encode_request(&message->request, arena, &message->pdu, &error))
        return NO_FAULT;
    return arena->exhausted ? OUT_OF_MEMORY : FAULT(arena, CAUSE_SEMANTIC, "%s", error.text);
}

static void send_to_rncs(struct outgoing *message, void *arg)
{
    struct signalling *signalling = arg;
    struct gateway *gateway = signalling->interfaces[message->request.header.protocol].gateway;
    const struct subject *ue =
        message->context.present ? executor_find_context(signalling->executor, message->context.value) : NULL;
    uint64_t only = ue ? iur_association(signalling_iur(signalling), ue->connection) : 0;
    size_t cursor = 0;
    for (uint64_t association = gateway_next_association(gateway, &cursor); association;
         association = gateway_next_association(gateway, &cursor)) {
        struct route route = {.association = association};
        if ((!only || association == only) && gateway_send(gateway, &route, message->pdu, &(struct error){0}))
            message->associations++;
    }
}

struct outbox outbox_of(struct signalling *signalling)
{
    return (struct outbox){encode, send_to_rncs, signalling};
}
