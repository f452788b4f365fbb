#include "server/rpc/channel_view.h"

#include "model/common_channels.h"
#include "server/rpc/views.h"

/* The numbers whose bits are set. */
static uint32_t *list_bits(uint16_t bits, size_t *count, struct arena *arena)
{
    uint32_t *numbers = ARENA_ARRAY(arena, uint32_t, 16);
    for (uint32_t number = 0; numbers && bits >> number; number++)
        if (bits >> number & 1)
            numbers[(*count)++] = number;
    return numbers;
}

static void show_physical(const struct common_channel *channel, Tfci__V1__PhysicalChannel *view, struct arena *arena)
{
    PB_SET(view, count, channel->tfcs.count);
    PB_SET(view, frame_bits, common_channel_coding(channel).frame_bits);
    PB_SET(view, scrambling_code, channel->scrambling_code.value);
    view->ctfcs = ARENA_ARRAY(arena, uint32_t, channel->tfcs.count);
    for (size_t i = 0; view->ctfcs && i < channel->tfcs.count; i++)
        view->ctfcs[view->n_ctfcs++] = channel->tfcs.items[i].ctfc;
    if (channel->type == CHANNEL_S_CCPCH) {
        PB_SET(view, channelisation_code, channel->channelisation_code);
        PB_SET(view, chip_offset, channel->offset * SCCPCH_OFFSET_CHIPS);
        PB_SET(view, slot_format, channel->slot_format);
        return;
    }
    view->signatures = list_bits(channel->signatures, &view->n_signatures, arena);
    view->sub_channels = list_bits(channel->sub_channels, &view->n_sub_channels, arena);
    view->rach_slot_formats = list_bits(channel->slot_formats, &view->n_rach_slot_formats, arena);
}

static void show_indicator(const struct common_channel *channel, Tfci__V1__PhysicalChannel *view)
{
    PB_SET(view, belongs_to, channel->id);
    PB_SET(view, power, channel->indicator.power);
    PB_SET(view, channelisation_code, channel->indicator.channelisation_code);
}

static Tfci__V1__Bearer *view_of_bearer(const struct api *api, const struct carried_channel *channel,
                                        struct arena *arena)
{
    Tfci__V1__Bearer *view = channel->port ? PB_NEW(arena, bearer) : NULL;
    if (!view)
        return NULL;
    view->port = channel->port;
    view->host = view_of_bearer_host(api->executor->settings, arena);
    if (channel->rnc_end.present) {
        view->rnc_host = view_of_host(channel->rnc_end.host, channel->rnc_end.host_size, arena);
        PB_SET(view, rnc_port, channel->rnc_end.port);
    }
    return view;
}

static void show_transport(const struct api *api, struct carriage carriage, Tfci__V1__CommonTransportChannel *view,
                           struct arena *arena)
{
    enum { TTI_80_MS = 3 };
    const struct carried_channel *channel = carriage.transport;
    PB_SET(view, physical_channel, carriage.physical->id);
    if (channel->tfs.tti <= TTI_80_MS)
        PB_SET(view, tti_ms, 10U << channel->tfs.tti);
    if (channel->type != CHANNEL_RACH) {
        PB_SET(view, power, channel->power.value / 10.0);
        PB_SET(view, toaws_ms, channel->window_start.value);
        PB_SET(view, toawe_ms, channel->window_end.value);
    }
    view->bearer = view_of_bearer(api, channel, arena);
    if (!PB_NEW_LIST(arena, view, formats, channel->tfs.formats.count, transport_format))
        return;
    for (size_t i = 0; i < view->n_formats; i++) {
        PB_SET(view->formats[i], tfi, i);
        PB_SET(view->formats[i], blocks, channel->tfs.formats.items[i].blocks);
        PB_SET(view->formats[i], block_size, channel->tfs.formats.items[i].block_size);
    }
}

static void show_segment(const struct segment *segment, Tfci__V1__Segment *view, struct arena *arena)
{
    PB_SET(view, position, segment->position.value);
    if (segment->type.present)
        view->type = (char *)segment_type_name(segment->type.value);
    view->bits = segment->bits.value;
    view->data.data = arena_copy(arena, segment->data, sizeof segment->data);
    view->data.len = view->data.data ? (view->bits + 7) / 8 : 0;
}

static void show_block(const struct information_block *block, Tfci__V1__InformationBlock *view, struct arena *arena)
{
    view->type = (char *)information_block_name(block->type);
    view->occurrence = block->occurrence;
    view->by_node_b = block->is_by_node_b;
    view->period = information_block_period(block);
    PB_SET(view, from_frame, block->from_frame);
    if (!PB_NEW_LIST(arena, view, segments, block->segments.count, segment))
        return;
    for (size_t i = 0; i < view->n_segments; i++)
        show_segment(&block->segments.items[i], view->segments[i], arena);
}

void channel_view_fill(const struct api *api, const struct cell_state *cell, Tfci__V1__Cell *view, struct arena *arena)
{
    for (size_t i = 0; i < view->n_channels; i++) {
        for (size_t j = 0; j < cell->common_channels.count; j++) {
            const struct common_channel *channel = &cell->common_channels.items[j];
            if (channel->id == view->channels[i]->id)
                show_physical(channel, view->channels[i], arena);
            else if (channel->indicator.present && channel->indicator.id == view->channels[i]->id)
                show_indicator(channel, view->channels[i]);
        }
    }
    for (size_t i = 0; i < view->n_transport_channels; i++) {
        struct carriage carriage = common_channel_find_carried(cell->common_channels, view->transport_channels[i]->id);
        if (carriage.transport)
            show_transport(api, carriage, view->transport_channels[i], arena);
    }
    information_block_list blocks = cell->information_blocks;
    if (!blocks.count || !PB_NEW_LIST(arena, view, system_information, blocks.count, information_block))
        return;
    for (size_t i = 0; i < blocks.count; i++)
        show_block(&blocks.items[i], view->system_information[i], arena);
}
