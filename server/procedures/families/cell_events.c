/* What happens to a cell at the Node B: blocking (TS 25.433 8.2.4, 8.2.5), failure and repair (8.2.15). */
#include "server/procedures/cells.h"
#include "server/procedures/measurements.h"
#include "server/state/cell_channels.h"

static listed_channel_list copy_of(const struct channel_listing *listing, struct arena *arena)
{
    const struct listed_channel *items = arena_copy(arena, listing->items, listing->count * sizeof *items);
    return (listed_channel_list){items, items ? listing->count : 0};
}

/* Blocking is the RNC's own record, and no operational state. */
struct cell_status cell_status_of(const struct cell_state *cell, struct arena *arena)
{
    struct cell_channels channels;
    cell_channels_list(cell, &channels);
    struct cell_status status = {.id = cell->cell.id,
                                 .generation = cell->generation,
                                 .local_cell = cell->config.local_cell,
                                 .physical = copy_of(&channels.physical, arena),
                                 .transport = copy_of(&channels.transport, arena)};
    if (cell->is_failed) {
        status.state = (struct resource_state){true, AVAILABILITY_FAILED};
        status.channel_state = (struct resource_state){true, AVAILABILITY_DEPENDENCY};
    }
    return status;
}

/* A cell that has no controlling RNC may be known to any of them. */
static struct outgoing *tell_rnc(struct proposal *proposal, enum procedure procedure, struct arena *arena)
{
    const struct rnc_address *rnc = &proposal->cell->rnc;
    return outgoing_to_rnc(proposal, PROTOCOL_NBAP, procedure, rnc->host_size ? rnc : NULL, arena);
}

static void report_status(struct proposal *proposal, enum cause cause, struct arena *arena)
{
    struct cell_status status = cell_status_of(proposal->cell, arena);
    struct outgoing *message = tell_rnc(proposal, PROCEDURE_RESOURCE_STATUS, arena);
    const struct cell_status *kept = arena_copy(arena, &status, sizeof status);
    if (message && !arena->exhausted)
        message->request.resources = (struct resources_request){.cells = {kept, 1}, .cause = cause};
    else
        proposal->fault = OUT_OF_MEMORY;
}

/* An answer that comes after an unblock is ignored (8.2.4.2). With no answer, the cell stays as it is. */
static struct proposal take_block_answer(const void *value, const struct heard *heard, const struct node_view *view)
{
    const struct cell_state *cell = value;
    if (!cell || cell->block_token != heard->token || !heard->is_answered)
        return (struct proposal){0};
    struct cell_state next = *cell;
    next.blocking = heard->outcome == OUTCOME_SUCCESS ? BLOCK_DONE : BLOCK_NONE;
    next.block_token = 0;
    return cell_propose_draft(&next, view->arena);
}

struct proposal cell_propose_block(const struct cell_state *cell, struct block_request block, uint64_t token,
                                   const struct node_view *view)
{
    if (cell->blocking == BLOCK_DONE)
        return (struct proposal){0};
    struct proposal proposal = cell_propose_draft(cell, view->arena);
    struct outgoing *message = proposal.cell ? tell_rnc(&proposal, PROCEDURE_BLOCK, view->arena) : NULL;
    if (!message)
        return proposal;
    proposal.cell->blocking = cell->rnc.host_size ? BLOCK_ASKED : BLOCK_DONE;
    proposal.cell->block_token = token;
    message->request.cell_id = some(cell->cell.id);
    message->request.resources.block = block;
    message->take_answer = take_block_answer;
    message->token = token;
    return proposal;
}

struct proposal cell_propose_failure(const struct cell_state *cell, const struct node_view *view)
{
    if (cell->is_failed)
        return (struct proposal){0};
    struct proposal proposal = cell_propose_draft(cell, view->arena);
    if (!proposal.cell)
        return proposal;
    proposal.cell->is_failed = true;
    report_status(&proposal, CAUSE_HARDWARE_FAILURE, view->arena);
    measurements_fail_cell(&proposal, CAUSE_HARDWARE_FAILURE, view);
    cell_tell_links(&proposal, (struct context_event){.reason = "cell-failure", .propose = sync_fail_links},
                    view->arena);
    return proposal;
}

struct proposal cell_propose_restoration(const struct cell_state *cell, const struct node_view *view)
{
    if (!cell->is_failed && cell->blocking == BLOCK_NONE)
        return (struct proposal){0};
    struct proposal proposal = cell_propose_draft(cell, view->arena);
    if (!proposal.cell)
        return proposal;
    proposal.cell->is_failed = false;
    proposal.cell->blocking = BLOCK_NONE;
    proposal.cell->block_token = 0;
    if (cell->is_failed)
        report_status(&proposal, CAUSE_OM_INTERVENTION, view->arena);
    struct outgoing *unblock = cell->blocking ? tell_rnc(&proposal, PROCEDURE_UNBLOCK, view->arena) : NULL;
    if (unblock)
        unblock->request.cell_id = some(cell->cell.id);
    return proposal;
}
