#include "server/frames/timing.h"

/* The node's frame number wraps after 4096 frames. */
enum { TICK_NS = 125000, TICKS_A_MS = 8, TICKS_A_FRAME = 80, NODE_FRAME_CYCLE = 4096, CHIPS_A_FRAME = 38400 };

/* The bearer that a frame came on. One that came by Exchange has none, and is taken to be on the first link's first. */
static struct bearer bearer_of(const struct context *context, uint16_t port)
{
    for (size_t i = 0; port && i < context->bearer_count; i++)
        if (context->bearers[i].port == port && !context->bearers[i].node_b)
            return context->bearers[i];
    dch_list dchs = timeline_newest_radio(context)->config->dchs;
    return (struct bearer){.group = context->links[0].group, .dch = dchs.count ? dchs.items[0].id : 0};
}

/* Combined links share their bearers, and the first of them gives the timing. */
static const struct link *link_of(const struct context *context, const struct bearer *bearer)
{
    for (size_t i = 0; i < context->link_count; i++)
        if (link_uses(&context->links[i], bearer))
            return &context->links[i];
    return &context->links[0];
}

/* ToAWE in milliseconds, or nothing if the configuration lacks the bearer's channel. */
static struct maybe window_end_in(const struct radio_config *config, const struct bearer *bearer)
{
    if (bearer->for_tfci2)
        return config->parameters[TFCI2_WINDOW_END];
    const struct dch *dch = find_dch(config->dchs, bearer->dch);
    return dch ? dch->window_end : (struct maybe){0};
}

/* A bearer that a reconfiguration brings has its new window at once. Any other has that of the frame in question. */
static int32_t window_end(const struct context *context, const struct bearer *bearer, int64_t frame, int64_t now)
{
    const struct link *link = link_of(context, bearer);
    const struct radio_config *config = link_state_at(context, link, MAX(frame, now)).config;
    if (bearer->life == BEARER_ARRIVING)
        config = context->prepared.config ? context->prepared.config : timeline_newest_radio(context)->config;
    struct maybe at_present = window_end_in(link_state_at(context, link, now).config, bearer);
    return value_or(window_end_in(config, bearer), at_present.value);
}

/* The channel's frame starts `chips` after the node's, and its CFN wraps after `cycle` frames. */
static int32_t time_of_arrival(const struct frame_clock *clock, int64_t frame, int64_t chips, int64_t window_end_ms,
                               int64_t cycle)
{
    int64_t ns = clock_ns_until(clock, frame) + chips * FRAME_NS / CHIPS_A_FRAME;
    int64_t ticks = (ns + (ns < 0 ? -TICK_NS : TICK_NS) / 2) / TICK_NS;
    ticks -= window_end_ms * TICKS_A_MS;

    /* The field spans one cycle of the CFN, so exactly one of the frames with this CFN fits it. */
    int64_t span = cycle * TICKS_A_FRAME;
    while (ticks < -span / 2)
        ticks += span;
    if (ticks >= span / 2)
        ticks -= span;
    return (int32_t)ticks;
}

int16_t timing_of_arrival(const struct frame_clock *clock, const struct context *context, uint16_t port, uint8_t cfn)
{
    struct bearer bearer = bearer_of(context, port);
    const struct link *link = link_of(context, &bearer);
    int64_t now = clock_frame(clock);
    int64_t frame = link_nearest_frame(link, cfn, now);
    return (int16_t)time_of_arrival(clock, frame, link->chip_offset, window_end(context, &bearer, frame, now),
                                    CFN_CYCLE);
}

/* A FACH's CFN is the low octet of the SFN, and a PCH's is the whole of it (TS 25.402 5). */
int32_t timing_of_common_arrival(const struct frame_clock *clock, struct carriage carriage, uint16_t cfn)
{
    int64_t cycle = carriage.transport->type == CHANNEL_PCH ? SFN_CYCLE : CFN_CYCLE;
    int64_t now = clock_frame(clock);
    return time_of_arrival(clock, now - now % cycle + cfn, (int64_t)carriage.physical->offset * SCCPCH_OFFSET_CHIPS,
                           carriage.transport->window_end.value, cycle);
}

uint32_t timing_of_node(const struct frame_clock *clock)
{
    int64_t frame = clock_frame(clock);
    return (uint32_t)(-clock_ns_until(clock, frame - frame % NODE_FRAME_CYCLE) / TICK_NS %
                      (NODE_FRAME_CYCLE * TICKS_A_FRAME));
}
