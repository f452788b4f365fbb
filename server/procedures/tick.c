/* What the passing of time does to a context or a cell. */
#include "server/procedures/measurements.h"

int64_t tick_next_for_context(const struct context *context, int64_t last_tick)
{
    int64_t change = MIN(timeline_next_change(context), sync_next_report(context));
    int64_t report = measurements_next_report(context->measuring, last_tick);
    return MIN(change, report);
}

struct proposal tick_context(const struct context *context, const struct node_view *view)
{
    struct proposal proposal = {0};
    if (timeline_next_change(context) <= view->now || sync_next_report(context) <= view->now)
        proposal = phases_settle(context, view);
    if (proposal.context)
        sync_report_changes(&proposal, view);
    measurements_report_all_due((struct measurer){.context = context}, view, &proposal);
    return proposal;
}

int64_t tick_next_for_cell(const struct cell_state *cell, int64_t last_tick)
{
    return measurements_next_report(&cell->measuring, last_tick);
}

struct proposal tick_cell(const struct cell_state *cell, const struct node_view *view)
{
    struct proposal proposal = {0};
    measurements_report_all_due((struct measurer){.cell = cell}, view, &proposal);
    return proposal;
}
