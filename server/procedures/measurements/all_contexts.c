/*
 * Dedicated measurements for "All NBCC" (TS 25.433 8.3.8.2). The node keeps the order, and each present and future
 * context on its port inherits a measurement from it.
 */
#include "server/procedures/measurements.h"

/* ---- A context's side ---- */

static bool applies_to(const struct measurement *standing, const struct context *context)
{
    bool is_on_port = standing->control_port == COMMON_PORT || standing->control_port == context_control_port(context);
    return is_on_port && context->protocol == PROTOCOL_NBAP && !timeline_newest_radio(context)->config->tdd &&
           context_link_at(context, 0) != NULL;
}

static const struct measurement *find_standing(const struct standing_measurements *standing, uint32_t id)
{
    struct measuring measuring = measuring_of_standing(standing);
    return measuring_find(&measuring, id);
}

/* Whether the context has it from an order that has ended, or that has been replaced. */
static bool is_outdated(const struct measurement *measurement, const struct context *context,
                        const struct node_state *node)
{
    if (!measurement->is_inherited)
        return false;
    const struct measurement *standing = find_standing(&node->standing, measurement->id);
    return !standing || !applies_to(standing, context) ||
           !shape_equal(&measurement_order_shape, &standing->order, &measurement->order);
}

/* A context's own measurement with that id stays in its place. */
static bool is_lacking(const struct measurement *standing, const struct context *context)
{
    return applies_to(standing, context) && !measuring_find(context->measuring, standing->id);
}

bool measurements_have_to_inherit(const struct context *context, const struct node_state *node)
{
    for (size_t i = 0; i < measuring_count(context->measuring); i++)
        if (is_outdated(&context->measuring->measurements.items[i], context, node))
            return true;
    for (size_t i = 0; i < node->standing.count; i++)
        if (is_lacking(&node->standing.items[i], context))
            return true;
    return false;
}

void measurements_inherit(const struct context *context, struct measuring *draft, const struct node_view *view)
{
    struct measuring before = *draft;
    for (size_t i = 0; i < before.measurements.count; i++)
        if (is_outdated(&before.measurements.items[i], context, view->node))
            measurements_remove(draft, before.measurements.items[i].id, view->arena);
    for (size_t i = 0; i < view->node->standing.count; i++) {
        struct measurement measurement = view->node->standing.items[i];
        if (!is_lacking(&measurement, context))
            continue;
        measurement.first_report = view->now + measurement.order.period;
        measurement.told_until = view->now;
        measurements_add((struct measurer){.context = context}, draft, measurement, view->now + 1, view->arena);
    }
}

struct proposal measurements_propose_inheriting(const struct context *context, const struct context_event *event,
                                                const struct node_view *view)
{
    (void)event;
    if (!context || !measurements_have_to_inherit(context, view->node))
        return (struct proposal){0};
    struct proposal proposal = phases_settle(context, view);
    measurements_follow_context(&proposal, view);
    return proposal;
}

/* ---- The node's side ---- */

static void remove_standing(struct standing_measurements *standing, uint32_t id)
{
    size_t kept = 0;
    for (size_t i = 0; i < standing->count; i++)
        if (standing->items[i].id != id)
            standing->items[kept++] = standing->items[i];
    standing->count = kept;
}

/* A draft of the node without that measurement, which every context is then to follow. */
static struct proposal propose_without(const struct request *request, const struct node_view *view)
{
    struct consequence consequence = {
        .contexts = {.kind = SELECT_ALL, .protocol = PROTOCOL_NBAP},
        .event = {.reason = procedure_names[request->header.procedure], .propose = measurements_propose_inheriting}};
    struct proposal proposal = {.node = arena_copy(view->arena, view->node, sizeof *view->node),
                                .consequence = arena_copy(view->arena, &consequence, sizeof consequence)};
    if (!proposal.node || !proposal.consequence)
        return (struct proposal){.fault = OUT_OF_MEMORY};
    remove_standing(&proposal.node->standing, request->measurement_id.value);
    return proposal;
}

struct proposal measurements_start_for_all(const struct request *request, const struct node_view *view)
{
    const struct measurement_request *asked = &request->measurement;
    if (asked->order.report == REPORT_ON_DEMAND || asked->order.members || asked->frame_number.present)
        return (struct proposal){.fault = {CAUSE_MEASUREMENT_NOT_SUPPORTED,
                                           "one for all contexts cannot be on demand, name links, or name a CFN"}};
    struct proposal proposal = propose_without(request, view);
    if (proposal.fault.cause)
        return proposal;
    struct standing_measurements *standing = &proposal.node->standing;
    if (standing->count == MAX_STANDING_MEASUREMENTS)
        return (struct proposal){.fault =
                                     FAULT(view->arena, CAUSE_CONTROL_OVERLOAD,
                                           "%d measurements run for all contexts already", MAX_STANDING_MEASUREMENTS)};
    struct measurement measurement = {.id = request->measurement_id.value,
                                      .is_inherited = true,
                                      .control_port = view->sender_port,
                                      .order = asked->order,
                                      .rnc = view->sender};
    size_t place = standing->count++;
    for (; place && standing->items[place - 1].id > measurement.id; place--)
        standing->items[place] = standing->items[place - 1];
    standing->items[place] = measurement;
    return proposal;
}

struct proposal measurements_end_for_all(const struct request *request, const struct node_view *view)
{
    if (find_standing(&view->node->standing, request->measurement_id.value))
        return propose_without(request, view);
    return (struct proposal){.remark = arena_printf(view->arena, "there is no measurement %d for all contexts to end",
                                                    request->measurement_id.value)};
}

static bool is_reset(const struct measurement *standing, const struct reset_request *reset)
{
    for (size_t i = 0; reset->scope == RESET_PORTS && i < reset->items.count; i++)
        if (reset->items.items[i].id == standing->control_port)
            return true;
    return reset->scope == RESET_ALL;
}

struct node_state *measurements_after_reset(const struct reset_request *reset, const struct node_view *view)
{
    const struct standing_measurements *standing = &view->node->standing;
    struct node_state *draft = NULL;
    for (size_t i = 0; i < standing->count; i++) {
        if (!is_reset(&standing->items[i], reset))
            continue;
        if (!draft)
            draft = arena_copy(view->arena, view->node, sizeof *draft);
        if (draft)
            remove_standing(&draft->standing, standing->items[i].id);
    }
    return draft;
}
