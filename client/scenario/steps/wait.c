/* The step that lets frames pass. */
#include "client/scenario/frame_clock.h"
#include "client/scenario/steps/steps.h"

static enum exit_status run_wait(struct runner *runner, const struct step *step)
{
    const struct step_values *values = &step->values;
    if ((values->frames != UNSET) + (values->at != NO_OFFSET) + (values->plan.cfn != UNSET) != 1)
        return STEP_FAILS(runner, EXIT_USAGE, "give one of frames, at and cfn");
    if (values->at != NO_OFFSET)
        return frame_clock_wait_for_mark(runner, step->node, values->at);
    if (values->frames != UNSET)
        return frame_clock_wait(runner, values->frames);

    const struct scenario_node *node = &runner->scenario->nodes[step->node];
    const struct leg *leg = leg_require(runner, step->ue, node->behind ? node->drift : step->node);
    return leg ? frame_clock_wait_for_cfn(runner, leg, values->plan.cfn) : EXIT_USAGE;
}

static const struct option_spec wait_options[] = {
    INTEGER_OPTION("frames", NULL, VALUE(frames), 0, 8640000, NULL),
    INTEGER_OPTION("cfn", NULL, VALUE(plan.cfn), 0, 255, NULL),
    {0},
};

const struct action wait_action = {
    .name = "wait", .options = {{wait_options, 0}, {at_options, 0}}, .main_option = "frames", .run = run_wait};
