#include "model/common_channels.h"

/* The control part of a PRACH message has two TFCI bits in each slot (TS 25.211 5.2.2.1.3). */
enum { PRACH_FRAME_BITS = 30 };
enum { TTI_20_MS = 1 };

enum direction common_channel_direction(const struct common_channel *channel)
{
    return channel->type == CHANNEL_PRACH ? UPLINK : DOWNLINK;
}

enum physical_channel_type common_channel_indicator_type(const struct common_channel *channel)
{
    return channel->type == CHANNEL_PRACH ? CHANNEL_AICH : CHANNEL_PICH;
}

static unsigned frame_bits_of(const struct common_channel *channel)
{
    if (channel->type == CHANNEL_PRACH)
        return PRACH_FRAME_BITS;
    struct tfci_slot_format slot = {0};
    tfci_slot_format(TFCI_SECONDARY_CCPCH, channel->slot_format, &slot);
    return slot.tfci_optional && maybe_is(channel->tfci_presence, TFCI_IS_ABSENT) ? 0 : slot.frame_bits;
}

struct channel_coding common_channel_coding(const struct common_channel *channel)
{
    unsigned frame_bits = frame_bits_of(channel);
    struct tfci_format format = {.code = TFCI_FDD,
                                 .bits = TFCI_MAX_BITS,
                                 .count = channel->tfcs.count,
                                 .frame_bits = frame_bits,
                                 .uplink = common_channel_direction(channel) == UPLINK};
    return (struct channel_coding){format, frame_bits};
}

void common_channel_multiplex(const struct common_channel *channel, struct multiplex *multiplex)
{
    multiplex->count = channel->carried.count;
    for (size_t i = 0; i < channel->carried.count; i++)
        multiplex->channels[i] =
            (struct multiplexed_channel){channel->carried.items[i].id, &channel->carried.items[i].tfs};
}

static struct fault check_sccpch(const struct common_channel *channel, struct arena *arena)
{
    if (!channel->carried.count)
        return FAULT(arena, CAUSE_SEMANTIC, "S-CCPCH %u has neither a FACH nor a PCH", channel->id);
    struct tfci_slot_format slot;
    if (tfci_slot_format(TFCI_SECONDARY_CCPCH, channel->slot_format, &slot))
        return FAULT(arena, CAUSE_NOT_SUPPORTED, "S-CCPCH slot format %d is not supported", channel->slot_format);
    if (slot.tfci_optional && !channel->tfci_presence.present)
        return FAULT(arena, CAUSE_SEMANTIC, "S-CCPCH slot format %d needs TFCI Presence", channel->slot_format);
    return NO_FAULT;
}

static struct fault check_prach(const struct common_channel *channel, struct arena *arena)
{
    if (channel->carried.count != 1)
        return FAULT(arena, CAUSE_SEMANTIC, "PRACH %u has no RACH", channel->id);
    if (channel->slot_formats >> UNKNOWN_RACH_SLOT_FORMAT)
        return FAULT(arena, CAUSE_UL_SF_NOT_SUPPORTED, "only RACH slot formats 0 to 3 are supported");
    /* A random access message lasts one frame or two (TS 25.212 4.2.13.2). */
    if (channel->carried.items->tfs.tti > TTI_20_MS)
        return FAULT(arena, CAUSE_NOT_SUPPORTED, "RACH %u needs a TTI of 10 or 20 ms", channel->carried.items->id);
    return NO_FAULT;
}

struct fault common_channel_check(const struct common_channel *channel, struct arena *arena)
{
    if (!channel->tfcs.count)
        return FAULT(arena, CAUSE_NOT_SUPPORTED, "channel %u has a TFCS of an unknown kind", channel->id);
    return channel->type == CHANNEL_PRACH ? check_prach(channel, arena) : check_sccpch(channel, arena);
}

const struct common_channel *common_channel_find(common_channel_list channels, unsigned id)
{
    for (size_t i = 0; i < channels.count; i++)
        if (channels.items[i].id == id)
            return &channels.items[i];
    return NULL;
}

struct carriage common_channel_find_carried(common_channel_list channels, unsigned transport_id)
{
    for (size_t i = 0; i < channels.count; i++) {
        const struct common_channel *channel = &channels.items[i];
        for (size_t j = 0; j < channel->carried.count; j++)
            if (channel->carried.items[j].id == transport_id)
                return (struct carriage){channel, &channel->carried.items[j]};
    }
    return (struct carriage){0};
}
