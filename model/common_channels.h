/* What makes an S-CCPCH or a PRACH valid, and how its TFCI is coded. */
#pragma once

#include "model/family_channel.h"
#include "model/rules.h"

/* The channel by itself, whatever else its cell has. */
struct fault common_channel_check(const struct common_channel *channel, struct arena *arena);

struct channel_coding common_channel_coding(const struct common_channel *channel);
void common_channel_multiplex(const struct common_channel *channel, struct multiplex *multiplex);
enum direction common_channel_direction(const struct common_channel *channel);
/* CHANNEL_PICH or CHANNEL_AICH. */
enum physical_channel_type common_channel_indicator_type(const struct common_channel *channel);

/* By the id of the S-CCPCH or PRACH itself. NULL if there is none such. */
const struct common_channel *common_channel_find(common_channel_list channels, unsigned id);

/* A transport channel, and the physical one that it is on. Both are NULL if there is none such. */
struct carriage {
    const struct common_channel *physical;
    const struct carried_channel *transport;
};

struct carriage common_channel_find_carried(common_channel_list channels, unsigned transport_id);
