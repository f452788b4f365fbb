#include "server/state/cell_channels.h"

#include "model/common_channels.h"
#include "model/schedule.h"

static void add(struct channel_listing *listing, uint8_t id, uint8_t type)
{
    if (listing->count == COMMON_CHANNEL_IDS)
        return;
    size_t place = listing->count++;
    for (; place && listing->items[place - 1].id > id; place--)
        listing->items[place] = listing->items[place - 1];
    listing->items[place] = (struct listed_channel){id, type};
}

void cell_channels_list(const struct cell_state *cell, struct cell_channels *channels)
{
    channels->physical.count = 0;
    channels->transport.count = 0;
    for (size_t i = 0; i < cell->config.channels.count; i++)
        add(&channels->physical, cell->config.channels.items[i].id, cell->config.channels.items[i].type);
    if (cell->is_set_up)
        add(&channels->transport, cell->config.bch, CHANNEL_BCH);
    for (size_t i = 0; i < cell->common_channels.count; i++) {
        const struct common_channel *channel = &cell->common_channels.items[i];
        add(&channels->physical, channel->id, channel->type);
        if (channel->indicator.present)
            add(&channels->physical, channel->indicator.id, common_channel_indicator_type(channel));
        for (size_t j = 0; j < channel->carried.count; j++)
            add(&channels->transport, channel->carried.items[j].id, channel->carried.items[j].type);
    }
}

const struct listed_channel *cell_channels_find(const struct channel_listing *listing, uint8_t id)
{
    for (size_t i = 0; i < listing->count; i++)
        if (listing->items[i].id == id)
            return &listing->items[i];
    return NULL;
}

static bool is_sound(const struct common_channel *channel, struct arena *arena)
{
    for (size_t i = 0; i < channel->carried.count; i++) {
        const struct carried_channel *carried = &channel->carried.items[i];
        if (carried->type == CHANNEL_BCH || carried->type >= TRANSPORT_CHANNEL_TYPE_COUNT ||
            !carried->tfs.formats.count)
            return false;
    }
    return (channel->type == CHANNEL_S_CCPCH || channel->type == CHANNEL_PRACH) &&
           !common_channel_check(channel, arena).cause;
}

bool cell_channels_are_sound(const struct cell_state *cell, struct arena *arena)
{
    for (size_t i = 0; i < cell->common_channels.count; i++)
        if (!is_sound(&cell->common_channels.items[i], arena))
            return false;
    return !schedule_check(cell->information_blocks, arena).cause;
}
