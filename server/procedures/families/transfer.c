/* Uplink signalling transfer (TS 25.423 8.2.1): a drift RNC passes on an RRC message that it has heard. */
#include "server/procedures/procedures.h"

struct proposal transfer_propose(const struct context *context, uint32_t s_rnti, struct transfer_indication indication,
                                 const struct node_view *view)
{
    struct outgoing *message = ARENA_NEW(view->arena, struct outgoing);
    if (!message)
        return (struct proposal){.fault = OUT_OF_MEMORY};
    struct request *request = &message->request;
    request->header = (struct header){.protocol = PROTOCOL_RNSAP, .procedure = PROCEDURE_UPLINK_SIGNALLING};
    request->peer_context = some(context ? context->peer_context : s_rnti);
    request->transfer = indication;
    if (context) {
        request->context = some(context->id);
        request->transfer.serving_rnc = some(context->rnc);
        message->context = some(context->id);
    }
    return (struct proposal){.outbox = message};
}
