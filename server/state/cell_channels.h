/* All the common channels of a cell, whichever procedure made them: for audits, views, and telling if an id is free. */
#pragma once

#include "server/state/cell_state.h"

struct channel_listing {
    size_t count;
    struct listed_channel items[COMMON_CHANNEL_IDS];
};

struct cell_channels {
    struct channel_listing physical, transport;
};

/* Each listing is in the order of the ids. */
void cell_channels_list(const struct cell_state *cell, struct cell_channels *channels);
/* NULL if the id is free. */
const struct listed_channel *cell_channels_find(const struct channel_listing *listing, uint8_t id);
/* Whether channels and system information that were read from a file are safe to use. */
bool cell_channels_are_sound(const struct cell_state *cell, struct arena *arena);
