/* A cell as an API message. */
#include "server/rpc/cell_view.h"

#include "server/rpc/channel_view.h"
#include "server/rpc/views.h"
#include "server/state/cell_channels.h"

static const Tfci__V1__CellState states[CELL_CONDITION_COUNT] = {
    [CELL_ENABLED] = TFCI__V1__CELL_STATE__CELL_ENABLED,
    [CELL_BLOCKING] = TFCI__V1__CELL_STATE__CELL_BLOCKING,
    [CELL_BLOCKED] = TFCI__V1__CELL_STATE__CELL_BLOCKED,
    [CELL_FAILED] = TFCI__V1__CELL_STATE__CELL_FAILED,
};

static void show_own_channel(const struct cell_config *config, Tfci__V1__PhysicalChannel *view)
{
    for (size_t i = 0; i < config->channels.count; i++)
        if (config->channels.items[i].id == view->id)
            PB_SET(view, power, config->channels.items[i].power / 10.0);
}

static void show_channels(const struct cell_state *cell, Tfci__V1__Cell *view, struct arena *arena)
{
    struct cell_channels channels;
    cell_channels_list(cell, &channels);
    if (!channels.physical.count || !PB_NEW_LIST(arena, view, channels, channels.physical.count, physical_channel))
        return;
    for (size_t i = 0; i < view->n_channels; i++) {
        Tfci__V1__PhysicalChannel *channel = view->channels[i];
        PB_SET(channel, id, channels.physical.items[i].id);
        channel->type = (char *)physical_channel_names[channels.physical.items[i].type];
        show_own_channel(&cell->config, channel);
    }
    if (!PB_NEW_LIST(arena, view, transport_channels, channels.transport.count, common_transport_channel))
        return;
    for (size_t i = 0; i < view->n_transport_channels; i++) {
        Tfci__V1__CommonTransportChannel *channel = view->transport_channels[i];
        PB_SET(channel, id, channels.transport.items[i].id);
        channel->type = (char *)transport_channel_names[channels.transport.items[i].type];
    }
}

static void show_setup(const struct cell_state *cell, Tfci__V1__Cell *view)
{
    const struct cell_config *config = &cell->config;
    PB_SET(view, local_cell, config->local_cell);
    PB_SET(view, generation, cell->generation);
    PB_SET(view, uplink_uarfcn, config->uplink_uarfcn);
    PB_SET(view, downlink_uarfcn, config->downlink_uarfcn);
    PB_SET(view, scrambling_code, config->scrambling_code);
    PB_SET(view, t_cell, config->t_cell);
    PB_SET(view, max_power_dbm, config->max_power / 10.0);
}

Tfci__V1__Cell *view_of_cell(const struct api *api, const struct cell_state *cell, struct arena *arena)
{
    Tfci__V1__Cell *view = PB_NEW(arena, cell);
    if (!view)
        return NULL;
    PB_SET(view, cell, cell->cell.id);
    PB_SET(view, links, api->executor->state.cells.link_counts[cell->cell.id]);
    view->state = states[cell_state_condition(cell)];
    view->revision = cell->revision;
    view->flexible_hard_split = cell->cell.flexible_hard_split;
    view->n_insync_ind = cell->thresholds.in_sync;
    view->n_outsync_ind = cell->thresholds.out_of_sync;
    PB_SET(view, t_rlfailure_ms, cell->thresholds.failure_timer * 100);
    if (cell->cell.node_b)
        view->node_b = (char *)api->executor->settings->cells.node_bs.items[cell->cell.node_b - 1].name;
    if (cell->is_set_up)
        show_setup(cell, view);
    view->rnc = view_of_host(cell->rnc.host, cell->rnc.host_size, arena);
    show_channels(cell, view, arena);
    channel_view_fill(api, cell, view, arena);
    return view;
}
