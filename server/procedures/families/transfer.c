/* Uplink signalling transfer (TS 25.423 8.2.1): a drift RNC passes on an RRC message that it has heard. */
#include "server/procedures/procedures.h"

struct proposal transfer_propose(const struct context *context, uint32_t s_rnti, struct transfer_indication indication,
                                 const struct node_view *view)
{
    struct proposal proposal = {0};
    struct outgoing *message =
        outgoing_to_rnc(&proposal, PROTOCOL_RNSAP, PROCEDURE_UPLINK_SIGNALLING, NULL, view->arena);
    if (!message)
        return proposal;
    struct request *request = &message->request;
    request->peer_context = some(context ? context->peer_context : s_rnti);
    request->transfer = indication;
    if (context) {
        request->context = some(context->id);
        request->transfer.serving_rnc = some(context->rnc);
        message->context = some(context->id);
    }
    return proposal;
}
