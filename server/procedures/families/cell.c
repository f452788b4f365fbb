/* Cell setup, reconfiguration and deletion (TS 25.433 8.2.12 to 8.2.14). */
#include "server/procedures/cells.h"
#include "server/procedures/rules.h"

struct fault cell_find_served(const struct node_view *view, uint16_t id, struct cell_state *cell)
{
    if (!cell_table_get(view->cells, id, cell))
        return FAULT(view->arena, CAUSE_UNKNOWN_CELL, "cell %u has not been set up", id);
    if (cell->cell.node_b)
        return FAULT(view->arena, CAUSE_UNKNOWN_CELL, "cell %u is at another Node B", id);
    return NO_FAULT;
}

struct proposal cell_propose_draft(const struct cell_state *cell, struct arena *arena)
{
    struct proposal proposal = {.cell = arena_copy(arena, cell, sizeof *cell)};
    if (proposal.cell)
        proposal.cell->revision++;
    else
        proposal.fault = OUT_OF_MEMORY;
    return proposal;
}

struct consequence *cell_tell_links(struct proposal *proposal, struct context_event event, struct arena *arena)
{
    uint16_t id = proposal->cell->cell.id;
    event.cell = some(id);
    struct consequence wanted = {.contexts = {.kind = SELECT_IN_CELL, .cell = id}, .event = event};
    struct consequence *consequence = arena_copy(arena, &wanted, sizeof wanted);
    if (!consequence)
        proposal->fault = OUT_OF_MEMORY;
    proposal->consequence = consequence;
    return consequence;
}

static struct fault check_abilities(const struct cell_request *asked, int32_t max_power, struct arena *arena)
{
    if (max_power > LOCAL_CELL_MAX_POWER)
        return FAULT(arena, CAUSE_POWER_LEVEL_NOT_SUPPORTED, "a local cell has at most %.1f dBm, not %.1f",
                     LOCAL_CELL_MAX_POWER / 10.0, max_power / 10.0);
    if (asked->starts_ipdl)
        return FAULT(arena, CAUSE_IPDL_NOT_SUPPORTED, "idle periods in the downlink (IPDL) are not supported");
    return NO_FAULT;
}

/* What a setup and a reconfiguration both change. */
static struct proposal propose_configured(const struct cell_state *cell, const struct cell_request *asked,
                                          const struct node_view *view)
{
    struct proposal proposal = cell_propose_draft(cell, view->arena);
    if (proposal.fault.cause)
        return proposal;
    proposal.cell->generation = asked->generation;
    if (view->sender.host_size)
        proposal.cell->rnc = view->sender;
    if (!asked->has_thresholds || shape_equal(&sync_thresholds_shape, &cell->thresholds, &asked->thresholds))
        return proposal;
    proposal.cell->thresholds = asked->thresholds;
    struct context_event event = {.reason = "cell-reconfiguration", .propose = sync_take_thresholds};
    cell_tell_links(&proposal, event, view->arena);
    return proposal;
}

/* ---- Setup ---- */

static struct fault check_local_cell(uint16_t id, int32_t local_cell, const struct node_view *view)
{
    const struct number_set *owned = &view->settings->local_cells;
    bool is_owned = false;
    for (size_t i = 0; i < owned->count; i++)
        is_owned |= (int64_t)owned->items[i] == local_cell;
    if (!is_owned)
        return FAULT(view->arena, CAUSE_UNKNOWN_LOCAL_CELL, "local cell %d is not in the config's local_cells",
                     local_cell);
    struct maybe user = cell_table_user_of(view->cells, local_cell, id);
    if (user.present)
        return FAULT(view->arena, CAUSE_NODE_B_RESOURCES, "local cell %d has cell %d already", local_cell, user.value);
    return NO_FAULT;
}

static struct fault check_channel_ids(own_channel_list channels, struct arena *arena)
{
    for (size_t i = 0; i < channels.count; i++)
        for (size_t j = 0; j < i; j++)
            if (channels.items[i].id == channels.items[j].id)
                return FAULT(arena, CAUSE_SEMANTIC, "common physical channel %u is given twice", channels.items[i].id);
    return NO_FAULT;
}

static struct fault check_setup(const struct cell_state *cell, const struct cell_request *asked,
                                const struct node_view *view)
{
    uint16_t id = cell->cell.id;
    if (cell->cell.node_b)
        return FAULT(view->arena, CAUSE_UNKNOWN_CELL, "cell %u is at another Node B", id);
    if (cell->is_set_up)
        return FAULT(view->arena, CAUSE_WRONG_STATE, "cell %u is set up already", id);
    struct fault fault = check_local_cell(id, asked->config.local_cell, view);
    if (!fault.cause)
        fault = check_abilities(asked, asked->config.max_power, view->arena);
    if (!fault.cause)
        fault = check_channel_ids(asked->config.channels, view->arena);
    return fault;
}

/* A cell of the config's is taken over, with its links. Its channels and system information start afresh. */
struct proposal cell_set_up(const void *value, const struct request *request, const struct node_view *view)
{
    (void)value;
    struct cell_state cell;
    cell_table_get(view->cells, request->cell_id.value, &cell);
    struct fault fault = check_setup(&cell, &request->cell, view);
    if (fault.cause)
        return (struct proposal){.fault = fault};
    cell.is_set_up = true;
    cell.is_ending = false;
    cell.config = request->cell.config;
    cell.common_channels = (common_channel_list){0};
    cell.information_blocks = (information_block_list){0};
    return propose_configured(&cell, &request->cell, view);
}

/* ---- Reconfiguration ---- */

static bool is_named(const struct cell_config *config, const struct own_channel *channel,
                     const struct own_channel *change)
{
    uint8_t id = channel->type == CHANNEL_P_CCPCH ? config->bch : channel->id;
    return channel->type == change->type && id == change->id;
}

static struct fault change_powers(struct cell_config *config, own_channel_list powers, struct arena *arena)
{
    size_t count = config->channels.count;
    struct own_channel *channels = arena_copy(arena, config->channels.items, count * sizeof *channels);
    if (!channels)
        return OUT_OF_MEMORY;
    config->channels.items = channels;
    for (size_t i = 0; i < powers.count; i++) {
        const struct own_channel *change = &powers.items[i];
        size_t place = 0;
        while (place < count && !is_named(config, &channels[place], change))
            place++;
        if (place == count)
            return FAULT(arena, CAUSE_SEMANTIC, "the cell has no %s with id %u",
                         change->type == CHANNEL_P_CCPCH ? "bch" : physical_channel_names[change->type], change->id);
        channels[place].power = change->power;
    }
    return NO_FAULT;
}

struct proposal cell_reconfigure(const void *value, const struct request *request, const struct node_view *view)
{
    const struct cell_state *before = value;
    const struct cell_request *asked = &request->cell;
    if (!before || !before->is_set_up)
        return (struct proposal){
            .fault = FAULT(view->arena, CAUSE_UNKNOWN_CELL, "cell %d has not been set up", request->cell_id.value)};
    struct cell_state cell = *before;
    cell.config.max_power = value_or(asked->change.max_power, cell.config.max_power);
    struct fault fault = check_abilities(asked, cell.config.max_power, view->arena);
    if (!fault.cause)
        fault = change_powers(&cell.config, asked->change.powers, view->arena);
    if (fault.cause)
        return (struct proposal){.fault = fault};
    return propose_configured(&cell, asked, view);
}

/* ---- Deletion ---- */

/*
 * The cell is first stored as ending, with nothing left in it, and is forgotten only when its links have ended. So a
 * restart in between knows which links to end.
 */
struct proposal cell_delete(const void *value, const struct request *request, const struct node_view *view)
{
    struct cell_state cell;
    bool is_ours = cell_table_get(view->cells, request->cell_id.value, &cell);
    if ((!is_ours && !value) || cell.cell.node_b)
        return (struct proposal){.remark = arena_printf(view->arena, "there is no cell %u to delete", cell.cell.id)};

    struct cell_state blank = cell_state_blank(&cell);
    struct proposal proposal = cell_propose_draft(&blank, view->arena);
    if (proposal.fault.cause)
        return proposal;
    proposal.cell->is_ending = true;
    struct consequence *consequence = cell_tell_links(&proposal, CELL_DELETION_EVENT, view->arena);
    if (!consequence)
        return proposal;
    struct proposal last = cell_propose_draft(&blank, view->arena);
    consequence->last_draft = last.draft;
    proposal.fault = last.fault;
    return proposal;
}
