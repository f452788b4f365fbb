/* Putting a message that the node starts into a proposal's outbox. */
#include "server/procedures/procedures.h"

static struct outgoing *append(struct proposal *proposal, struct outgoing message, struct arena *arena)
{
    struct outgoing **place = &proposal->outbox;
    while (*place)
        place = &(*place)->next;
    *place = arena_copy(arena, &message, sizeof message);
    if (!*place)
        proposal->fault = OUT_OF_MEMORY;
    return *place;
}

struct outgoing *outgoing_about_context(struct proposal *proposal, enum procedure procedure,
                                        const struct context *context, struct arena *arena)
{
    struct outgoing message = {.request.header = {.protocol = context->protocol, .procedure = procedure},
                               .to = context->rnc_address,
                               .context = some(context->id)};
    if (context->protocol == PROTOCOL_NBAP) {
        message.request.peer_context = some(context->peer_context);
        message.control_port = context_control_port(context);
    }
    return append(proposal, message, arena);
}

struct outgoing *outgoing_to_rnc(struct proposal *proposal, enum protocol protocol, enum procedure procedure,
                                 const struct rnc_address *rnc, struct arena *arena)
{
    struct outgoing message = {.request.header = {.protocol = protocol, .procedure = procedure},
                               .is_for_every_rnc = rnc == NULL};
    if (rnc)
        message.to = *rnc;
    return append(proposal, message, arena);
}
