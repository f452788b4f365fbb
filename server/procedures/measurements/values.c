/* What happens when a user changes a measured value, takes it away, or makes its measurements fail. */
#include "server/procedures/cells.h"
#include "server/procedures/measurements.h"
#include "server/state/track.h"

/* Only a value that is not the usual one is kept. */
static struct fault keep_value(struct measuring *draft, struct set_value set, struct arena *arena)
{
    struct set_value *values = ARENA_ARRAY(arena, struct set_value, draft->values.count + 1);
    if (!values)
        return OUT_OF_MEMORY;
    size_t count = 0;
    for (size_t i = 0; i < draft->values.count; i++)
        if (draft->values.items[i].type != set.type || draft->values.items[i].member != set.member)
            values[count++] = draft->values.items[i];
    if (!maybe_is(set.value, measurement_kinds[set.type].usual))
        values[count++] = set;
    if (count > MAX_SET_VALUES)
        return FAULT(arena, CAUSE_CONTROL_OVERLOAD, "%d values have been set here already", MAX_SET_VALUES);
    draft->values.items = values;
    draft->values.count = count;
    return NO_FAULT;
}

/* The place of the track that the value is for, or -1. */
static int place_of_track(const struct measurement *measurement, struct set_value set)
{
    for (size_t i = 0; measurement->order.type == set.type && i < measurement->tracks.count; i++)
        if (measurement->tracks.items[i].member == set.member)
            return (int)i;
    return -1;
}

static void change_track(struct measurer measurer, struct measurement *measurement, int place, struct maybe value,
                         const struct node_view *view, struct proposal *proposal)
{
    const struct measurement_order *order = &measurement->order;
    struct track *tracks =
        arena_copy(view->arena, measurement->tracks.items, measurement->tracks.count * sizeof *tracks);
    if (!tracks)
        return;
    /* The track forgets its past, so what the clock has yet to send of that goes first. */
    measurements_report_due(measurer, measurement, view, proposal);
    measurement->told_until = view->now;
    tracks[place] = track_with_value(order, &tracks[place], value, view->now, view->arena);
    measurement->tracks.items = tracks;
    bool has_lost_value = !value.present && order->report != REPORT_PERIODIC;
    if (has_lost_value || track_reports_at_once(order, &tracks[place], view->now))
        measurements_report_now(measurer, measurement, 1U << place, view, proposal);
}

static void apply(struct measurer measurer, struct measuring *draft, const struct value_change *change,
                  const struct node_view *view, struct proposal *proposal)
{
    struct measurement *items = ARENA_ARRAY(view->arena, struct measurement, draft->measurements.count);
    size_t kept = 0;
    for (size_t i = 0; items && i < draft->measurements.count; i++) {
        struct measurement measurement = draft->measurements.items[i];
        int place = place_of_track(&measurement, change->to);
        /* One for all contexts can fail only as a whole (8.3.8.2). */
        if (place >= 0 && change->fails && !measurement.is_inherited) {
            measurements_report_failure(measurer, &measurement, CAUSE_MEASUREMENT_NOT_AVAILABLE, view, proposal);
            continue;
        }
        if (place >= 0 && !change->fails)
            change_track(measurer, &measurement, place, change->to.value, view, proposal);
        items[kept++] = measurement;
    }
    draft->measurements.items = items;
    draft->measurements.count = kept;
    struct fault fault = change->fails ? NO_FAULT : keep_value(draft, change->to, view->arena);
    if (fault.cause || view->arena->exhausted)
        *proposal = (struct proposal){.fault = fault.cause ? fault : OUT_OF_MEMORY};
}

static bool changes_nothing(struct measurer measurer, const struct value_change *change)
{
    struct maybe value = measuring_value(measurer_measuring(measurer), change->to.type, change->to.member);
    return !change->fails && value.present == change->to.value.present && value.value == change->to.value.value;
}

struct proposal measurements_propose_link_value(const struct context *context, const struct value_change *change,
                                                const struct node_view *view)
{
    struct measurer before = {.context = context};
    if (!measurer_has(before, measurement_kinds[change->to.type].object, change->to.member))
        return (struct proposal){.fault = {CAUSE_UNKNOWN_CONTEXT, "the link has ended, or is at another Node B"}};
    if (changes_nothing(before, change))
        return (struct proposal){0};
    struct proposal proposal = phases_settle(context, view);
    struct measuring *draft = proposal.context ? measurements_edit_context(proposal.context, view->arena) : NULL;
    if (!draft)
        return (struct proposal){.fault = OUT_OF_MEMORY};
    apply(before, draft, change, view, &proposal);
    return proposal;
}

struct proposal measurements_propose_cell_value(uint16_t id, const struct value_change *change,
                                                const struct node_view *view)
{
    struct cell_state cell;
    struct measurer before = {.cell = &cell};
    if (!cell_table_get(view->cells, id, &cell) || cell.cell.node_b)
        return (struct proposal){.fault = FAULT(view->arena, CAUSE_UNKNOWN_CELL, "there is no cell %u here", id)};
    if (!measurer_has(before, measurement_kinds[change->to.type].object, change->to.member))
        return (struct proposal){
            .fault = FAULT(view->arena, CAUSE_UNKNOWN_CELL, "cell %u has no RACH %u", id, change->to.member)};
    if (changes_nothing(before, change))
        return (struct proposal){0};
    struct proposal proposal = cell_propose_draft(&cell, view->arena);
    if (proposal.cell)
        apply(before, &proposal.cell->measuring, change, view, &proposal);
    return proposal;
}

void measurements_fail_cell(struct proposal *proposal, enum cause cause, const struct node_view *view)
{
    struct measuring *draft = &proposal->cell->measuring;
    for (size_t i = 0; i < draft->measurements.count; i++)
        measurements_report_failure((struct measurer){.cell = proposal->cell}, &draft->measurements.items[i], cause,
                                    view, proposal);
    draft->measurements.count = 0;
}
