/* The frame protocol's control frames (TS 25.427 5.3 to 5.9). They queue with signalling, so an answer confirms all
 * before it. */
#include "base/log.h"
#include "server/adapters/signalling.h"
#include "server/drift/drift.h"
#include "server/state/user_plane.h"

/* Times go in eighths of a millisecond. The node's frame number wraps after 4096 frames. */
enum { TICK_NS = 125000, TICKS_A_MS = 8, TICKS_A_CFN_CYCLE = 20480, NODE_FRAME_CYCLE = 4096, CHIPS_A_FRAME = 38400 };

/* The bearer that a frame came on. One that came by Exchange has none, and is taken to be on the first link's first. */
static struct bearer bearer_of(const struct job *job)
{
    const struct context *context = job_context(job);
    uint16_t port = job->origin.datagram.port;
    for (size_t i = 0; port && i < context->bearer_count; i++)
        if (context->bearers[i].port == port && !context->bearers[i].node_b)
            return context->bearers[i];
    dch_list dchs = newest_radio(context)->config->dchs;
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
        config = context->prepared.config ? context->prepared.config : newest_radio(context)->config;
    struct maybe at_present = window_end_in(link_state_at(context, link, now).config, bearer);
    return value_or(window_end_in(config, bearer), at_present.value);
}

/* How early the frame with this CFN would be, measured from the end of the receiving window. */
static int16_t time_of_arrival(const struct job *job)
{
    const struct context *context = job_context(job);
    const struct frame_clock *clock = &job->service->clock;
    struct bearer bearer = bearer_of(job);
    const struct link *link = link_of(context, &bearer);
    int64_t now = clock_frame(clock);
    int64_t frame = nearest_frame(link, job->frame->cfn, now);
    int64_t ns = clock_ns_until(clock, frame) + (int64_t)link->chip_offset * FRAME_NS / CHIPS_A_FRAME;
    int64_t ticks = (ns + (ns < 0 ? -TICK_NS : TICK_NS) / 2) / TICK_NS;
    ticks -= (int64_t)window_end(context, &bearer, frame, now) * TICKS_A_MS;

    /* The field spans one cycle of the CFN, so exactly one of the frames with this CFN fits it. */
    while (ticks < -TICKS_A_CFN_CYCLE / 2)
        ticks += TICKS_A_CFN_CYCLE;
    if (ticks >= TICKS_A_CFN_CYCLE / 2)
        ticks -= TICKS_A_CFN_CYCLE;
    return (int16_t)ticks;
}

static uint32_t node_time(const struct frame_clock *clock)
{
    int64_t frame = clock_frame(clock);
    return (uint32_t)(-clock_ns_until(clock, frame - frame % NODE_FRAME_CYCLE) / TICK_NS % (NODE_FRAME_CYCLE * 80));
}

/* Returns the frame to answer with, or one of type 0. */
static struct fp_frame act_on(struct job *job)
{
    const struct fp_frame *frame = job->frame;
    if (frame->type == FP_DL_NODE_SYNCHRONISATION) {
        uint32_t now = node_time(&job->service->clock);
        return (struct fp_frame){.type = FP_UL_NODE_SYNCHRONISATION, .t1 = frame->t1, .t2 = now, .t3 = now};
    }
    if (frame->type == FP_DSCH_TFCI_SIGNALLING && entry_user_plane(job->entry))
        signal_tfci2(job->entry->user_plane, frame->cfn, frame->tfci2, service_now(job->service));
    if (!drift_relay(job) && frame->type == FP_DL_SYNCHRONISATION)
        return (struct fp_frame){.type = FP_UL_SYNCHRONISATION, .cfn = frame->cfn, .toa = time_of_arrival(job)};
    return (struct fp_frame){0};
}

static void on_done(struct job *job)
{
    struct service *service = job->service;
    struct result result = {.fault = job->proposal.fault};
    uint8_t octets[FP_MAX_FRAME];
    if (job_context(job))
        result.context = some(job->entry->id);
    if (result.fault.cause) {
        service->statistics.frames_unused++;
        log_warning(&(struct log_scope){.context = result.context.value}, "a control frame was dropped: %s",
                    result.fault.reason);
    } else {
        struct fp_frame answer = act_on(job);
        result.reply = (struct bytes){octets, fp_build(&answer, octets)};
    }
    origin_answer(service, &job->origin, &result);
}

static bool is_for_a_node_b(enum fp_type type)
{
    return type != FP_TIMING_ADJUSTMENT && type != FP_UL_SYNCHRONISATION && type != FP_UL_NODE_SYNCHRONISATION;
}

void control_frame_receive(struct service *service, struct bytes frame, uint32_t context, const struct origin *origin)
{
    struct fp_frame parsed;
    enum fp_verdict verdict = fp_parse(frame.data, frame.size, &parsed);
    service->statistics.frames[verdict]++;
    struct job *job =
        verdict == FP_OK && is_for_a_node_b(parsed.type) ? job_new(service, JOB_CONTROL_FRAME, on_done) : NULL;
    if (!job) {
        static const char *const reasons[FP_VERDICT_COUNT] = {
            [FP_OK] = "a Node B has no use for this type of frame",
            [FP_DATA_FRAME] = "it is a data frame",
            [FP_BAD_CRC] = "its CRC is wrong",
            [FP_BAD_LENGTH] = "its length is wrong",
            [FP_UNKNOWN_TYPE] = "its type is unknown",
        };
        service->statistics.frames_unused += verdict == FP_OK;
        log_debug(&(struct log_scope){.context = context}, "a frame was dropped: %s", reasons[verdict]);
        origin_answer(service, origin, &(struct result){.fault.reason = reasons[verdict], .context = some(context)});
        return;
    }
    job->origin = *origin;
    job->frame = arena_copy(&job->arena, &parsed, sizeof parsed);
    job->message = (struct bytes){arena_copy(&job->arena, frame.data, frame.size), frame.size};
    if (job->frame && job->message.data)
        job_submit(job, table_find(&service->table, context));
    else
        job_end(job, OUT_OF_MEMORY);
}
