/* Frames across several nodes: wall clocks agree and are waited for; manual ones are stepped together. */
#include <time.h>

#include "client/scenario/action.h"

enum { FRAMES_A_SECOND = 100, CFN_COUNT = 256 };

struct reading {
    uint64_t frame;
    bool manual;
};

static enum exit_status read_clock(struct runner *runner, size_t node, struct reading *reading)
{
    if (options_of(runner, node)->no_grpc) {
        struct timespec now;
        clock_gettime(CLOCK_REALTIME, &now);
        *reading = (struct reading){(uint64_t)now.tv_sec * FRAMES_A_SECOND + (uint64_t)now.tv_nsec / 10000000, false};
        return EXIT_DONE;
    }
    Tfci__V1__GetStatusRequest request = TFCI__V1__GET_STATUS_REQUEST__INIT;
    Tfci__V1__Status *node_status;
    enum exit_status status = remote_call(runner->stations[node].remote, "GetStatus", &request, &runner->scratch,
                                          &node_status, &runner->error);
    if (status)
        return status;
    if (!node_status->clock)
        return STEP_FAILS(runner, EXIT_REFUSED, "the node's status has no clock");
    *reading = (struct reading){node_status->clock->frame, node_status->clock->manual};
    return EXIT_DONE;
}

/* All are read before any is stepped, since two nodes of a scenario may be one tfcid. */
static enum exit_status read_clocks(struct runner *runner, struct reading *readings)
{
    enum exit_status status = EXIT_DONE;
    for (size_t i = 0; !status && i < runner->scenario->node_count; i++)
        status = read_clock(runner, i, &readings[i]);
    return status;
}

static int64_t cfn_in(const struct leg *leg, uint64_t frame)
{
    return (int64_t)((frame - leg->call.links[0].frame_offset) % CFN_COUNT);
}

enum exit_status set_mark(struct runner *runner, const struct leg *leg, int64_t after, int64_t *cfn)
{
    struct reading readings[MAX_NODES] = {0};
    enum exit_status status = rehearsing(runner) ? EXIT_DONE : read_clocks(runner, readings);
    if (status)
        return status;
    for (size_t i = 0; i < runner->scenario->node_count; i++) {
        bool agrees = !readings[i].manual && !readings[leg->node].manual;
        runner->stations[i].mark = readings[agrees ? leg->node : i].frame + (uint64_t)after;
    }
    runner->has_mark = true;
    *cfn = cfn_in(leg, runner->stations[leg->node].mark);
    return EXIT_DONE;
}

static enum exit_status wait_on_wall_clock(struct runner *runner, size_t node, uint64_t frame)
{
    struct reading now;
    enum exit_status status = read_clock(runner, node, &now);
    for (double left = runner->timeout; !status && now.frame < frame;) {
        uint64_t before = now.frame;
        double seconds = (double)(frame - now.frame) / FRAMES_A_SECOND;
        network_wait(runner->network, &(bool){false}, seconds);
        status = read_clock(runner, node, &now);
        if (!status && now.frame <= before && (left -= seconds) <= 0)
            return STEP_FAILS(runner, EXIT_NO_ANSWER, "the clock of '%s' stands still",
                              runner->scenario->nodes[node].name);
    }
    return status;
}

static enum exit_status pass_frames(struct runner *runner, const struct reading *readings, int64_t frames)
{
    enum exit_status status = EXIT_DONE;
    for (size_t i = 0; !status && frames > 0 && i < runner->scenario->node_count; i++) {
        Tfci__V1__AdvanceClockRequest request = TFCI__V1__ADVANCE_CLOCK_REQUEST__INIT;
        PB_SET(&request, frame, readings[i].frame + (uint64_t)frames);
        Tfci__V1__Clock *clock;
        status = readings[i].manual ? remote_call(runner->stations[i].remote, "AdvanceClock", &request,
                                                  &runner->scratch, &clock, &runner->error)
                                    : wait_on_wall_clock(runner, i, request.frame);
    }
    return status;
}

enum exit_status wait_for_mark(struct runner *runner, size_t node, int64_t offset)
{
    struct reading readings[MAX_NODES] = {0};
    if (!runner->has_mark)
        return STEP_FAILS(runner, EXIT_USAGE, "'at' counts from the frame of an earlier 'after', and there is none");
    enum exit_status status = rehearsing(runner) ? EXIT_DONE : read_clocks(runner, readings);
    if (status || rehearsing(runner))
        return status;
    /* Without gRPC the node's CFN is not known, so only a whole cycle is sure to reach the one that we named. */
    int64_t frames = (int64_t)(runner->stations[node].mark - readings[node].frame) + offset;
    return pass_frames(runner, readings, frames + (options_of(runner, node)->no_grpc ? CFN_COUNT : 0));
}

static enum exit_status run_wait(struct runner *runner, const struct step *step)
{
    const struct step_values *values = &step->values;
    if ((values->frames != UNSET) + (values->at != NO_OFFSET) + (values->plan.cfn != UNSET) != 1)
        return STEP_FAILS(runner, EXIT_USAGE, "give one of frames, at and cfn");
    if (values->at != NO_OFFSET)
        return wait_for_mark(runner, step->node, values->at);

    size_t node = runner->scenario->nodes[step->node].behind ? runner->scenario->nodes[step->node].drift : step->node;
    const struct leg *leg = values->frames == UNSET ? need_leg(runner, step->ue, node) : NULL;
    if (!leg && values->frames == UNSET)
        return EXIT_USAGE;
    struct reading readings[MAX_NODES] = {0};
    enum exit_status status = rehearsing(runner) ? EXIT_DONE : read_clocks(runner, readings);
    if (status || rehearsing(runner))
        return status;
    if (!leg)
        return pass_frames(runner, readings, values->frames);
    int64_t ahead = (values->plan.cfn - cfn_in(leg, readings[node].frame) + CFN_COUNT) % CFN_COUNT;
    return pass_frames(runner, readings, options_of(runner, node)->no_grpc ? CFN_COUNT : ahead);
}

static const struct option_spec wait_options[] = {
    INTEGER_OPTION("frames", NULL, VALUE(frames), 0, 8640000, NULL),
    INTEGER_OPTION("cfn", NULL, VALUE(plan.cfn), 0, CFN_COUNT - 1, NULL),
    {0},
};

const struct action wait_action = {
    .name = "wait", .options = GROUPS({wait_options, 0}, {at_options, 0}), .main_option = "frames", .run = run_wait};
