/* What TFCI power control is told: offsets by the RNC, and SSDT commands by the UE (TR 25.870 5.4). */
#include "server/procedures/procedures.h"

static struct proposal with_room(const struct context *context, const struct node_view *view)
{
    if (!context)
        return (struct proposal){.fault = {CAUSE_UNKNOWN_CONTEXT, "the context has ended"}};
    struct proposal proposal = phases_settle(context, view);
    /* Half of the room beyond the history is kept for signalling. */
    if (proposal.context && proposal.context->epoch_count >= (HISTORY_EPOCHS + MAX_EPOCHS) / 2)
        return (struct proposal){.fault = {CAUSE_CONTROL_OVERLOAD, "the context has too many changes pending"}};
    return proposal;
}

struct proposal power_propose_update(const struct context *context, const struct power_update *update,
                                     const struct node_view *view)
{
    if (context && !update->tfci_po.present && !update->tfci_po_primary.present)
        return (struct proposal){0};
    struct proposal proposal = with_room(context, view);
    if (!proposal.context)
        return proposal;
    struct moment from =
        update->cfn.present ? moment_at_cfn(context, update->cfn.value, view->now) : moment_at_frame(view->now);
    if (update->tfci_po.present)
        timeline_add(proposal.context,
                     (struct epoch){.from = from, .kind = EPOCH_TFCI_PO, .offset = update->tfci_po.value});
    if (update->tfci_po_primary.present)
        timeline_add(
            proposal.context,
            (struct epoch){.from = from, .kind = EPOCH_TFCI_PO_PRIMARY, .offset = update->tfci_po_primary.value});
    return proposal;
}

struct proposal power_propose_ssdt(const struct context *context, const struct ssdt_report *report,
                                   const struct node_view *view)
{
    struct proposal proposal = with_room(context, view);
    if (!proposal.context)
        return proposal;
    struct epoch epoch = {.from = moment_at_frame(report->frame), .kind = EPOCH_SSDT};
    const uint8_t *earlier = epoch.ssdt_commands;
    for (const struct epoch *old = context->epochs; old < context->epochs + context->epoch_count; old++)
        if (old->kind == EPOCH_SSDT && old->from.earliest == report->frame)
            earlier = old->ssdt_commands;
    for (size_t id = 0; id < SSDT_ID_COUNT; id++)
        epoch.ssdt_commands[id] = MIN(earlier[id] + report->commands[id], UINT8_MAX);
    timeline_add(proposal.context, epoch);
    return proposal;
}
