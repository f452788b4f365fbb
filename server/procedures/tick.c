/* What the passing of time does to a context. */
#include "server/procedures/procedures.h"

int64_t tick_next_for_context(const struct context *context, int64_t last_tick)
{
    (void)last_tick;
    return MIN(timeline_next_change(context), sync_next_report(context));
}

struct proposal tick_context(const struct context *context, const struct node_view *view)
{
    struct proposal proposal = {0};
    if (timeline_next_change(context) <= view->now || sync_next_report(context) <= view->now)
        proposal = phases_settle(context, view);
    if (proposal.context)
        sync_report_changes(&proposal, view);
    return proposal;
}
