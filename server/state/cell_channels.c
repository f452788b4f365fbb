#include "server/state/cell_channels.h"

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
}

const struct listed_channel *cell_channels_find(const struct channel_listing *listing, uint8_t id)
{
    for (size_t i = 0; i < listing->count; i++)
        if (listing->items[i].id == id)
            return &listing->items[i];
    return NULL;
}
