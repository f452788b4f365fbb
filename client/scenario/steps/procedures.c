/* Steps that send one PDU: the request of an operation, or octets as they are. */
#include "base/hex.h"
#include "client/scenario/frame_clock.h"
#include "client/scenario/requests.h"
#include "client/scenario/steps/steps.h"
#include "rnc/operations/reset.h"
#include "rnc/prepare_commit.h"

enum { LONGEST_PDU = 1 << 20 };

static enum exit_status run_operation(struct runner *runner, const struct step *step)
{
    struct plan plan = step->values.plan;
    if (step->values.after != UNSET) {
        const struct leg *leg = leg_require(runner, step->ue, step->node);
        enum exit_status status = leg ? frame_clock_schedule(runner, leg, step->values.after, &plan) : EXIT_USAGE;
        if (status)
            return status;
    }
    return request_run(runner, step, step->node, step->action->procedure, &plan);
}

static enum exit_status run_reconfigure(struct runner *runner, const struct step *step)
{
    const struct plan *plan = &step->values.plan;
    bool is_timed = plan->cfn != UNSET || step->values.after != UNSET;
    if (step->values.unsync && (is_timed || plan->starts.count || plan->stop_gaps))
        return STEP_FAILS(runner, EXIT_USAGE, "an unsynchronised reconfiguration takes effect at once");
    if (step->values.unsync)
        return run_operation(runner, step);
    struct leg *leg = leg_require(runner, step->ue, step->node);
    if (!leg)
        return EXIT_USAGE;
    return request_prepare_and_commit(runner, step, &leg, 1, plan,
                                      is_timed ? step->values.after : USUAL_FRAMES_OF_NOTICE);
}

/* The links may be named by their cells. */
static enum exit_status run_delete(struct runner *runner, const struct step *step)
{
    struct plan plan = step->values.plan;
    const struct leg *leg = leg_require(runner, step->ue, step->node);
    if (!leg)
        return EXIT_USAGE;
    if (plan.cells.count && plan.rls.count)
        return STEP_FAILS(runner, EXIT_USAGE, "give rl or cell, not both");
    for (size_t i = 0; i < plan.cells.count; i++) {
        uint8_t rl;
        if (!leg_pick_link(runner, leg, &(struct plan){.cells = {1, {plan.cells.items[i]}}}, &rl))
            return EXIT_USAGE;
        plan.rls.items[plan.rls.count++] = rl;
    }
    if (!plan.rls.count && !leg->call.link_count)
        return STEP_FAILS(runner, EXIT_USAGE, "'%s' has no links left; name one with rl", step->ue);
    return request_run(runner, step, step->node, step->action->procedure, &plan);
}

static enum exit_status run_reset(struct runner *runner, const struct step *step)
{
    if (!reset_is_of_one_call(&step->values.plan))
        return run_operation(runner, step);
    struct leg *leg = leg_require(runner, step->ue, step->node);
    if (!leg)
        return EXIT_USAGE;
    return request_send(runner, step, step->node, &leg->call, step->action->procedure, &step->values.plan);
}

static const struct option_spec unsync_options[] = {FLAG_OPTION("unsync", VALUE(unsync), NULL), {0}};

/* The steps that do more than their operation: how they run, and the options that they add. */
static const struct action extensions[PROCEDURE_COUNT] = {
    [PROCEDURE_DELETION] = {.run = run_delete},
    [PROCEDURE_RECONFIGURATION] = {.run = run_reconfigure,
                                   .options = {PLAN_GROUP(timing_options), {after_options, 0}, {unsync_options, 0}}},
    [PROCEDURE_RESET] = {.run = run_reset},
};

const struct action *steps_action_of(enum procedure procedure)
{
    static struct action all[PROCEDURE_COUNT];
    const struct operation *operation = operation_of(procedure);
    if (!operation->name)
        return NULL;

    const struct action *extension = &extensions[procedure];
    struct action *action = &all[procedure];
    *action = (struct action){.name = operation->name,
                              .procedure = procedure,
                              .sends_pdu = true,
                              .run = extension->run ? extension->run : run_operation};
    size_t count = 0;
    for (size_t i = 0; i < MAX_OPERATION_OPTIONS && operation->options[i]; i++)
        action->options[count++] = (struct option_group)PLAN_GROUP(operation->options[i]);
    if (operation_has(procedure, TAKES_A_FRAME))
        action->options[count++] = (struct option_group){after_options, 0};
    for (size_t i = 0; count < MAX_ACTION_OPTIONS && extension->options[i].specs; i++)
        action->options[count++] = extension->options[i];
    return action;
}

static enum exit_status run_send(struct runner *runner, const struct step *step)
{
    enum protocol protocol = runner_protocol(runner, step->node);
    struct buffer octets = {.limit = LONGEST_PDU};
    bool ok =
        step->values.hex ? hex_parse(step->values.hex, &octets, &runner->error) : FAIL(&runner->error, "it needs hex");
    struct outgoing outgoing = {.node = step->node,
                                .pdu = {arena_copy(&runner->scratch, octets.data, octets.size), octets.size}};
    buffer_free(&octets);
    struct leg *leg = (step->values.own_context ? leg_require : leg_find)(runner, step->ue, step->node);
    if (!ok || (!leg && step->values.own_context) ||
        !request_edit_pdu(runner, step, protocol, step->values.own_context ? &leg->call : NULL, &outgoing.pdu))
        return EXIT_USAGE;

    /* Over Iur the UE's connection says whom a message is about; over Iub the message does. */
    struct received sent;
    struct call fresh = {.protocol = protocol};
    pdu_receive(protocol, outgoing.pdu, &(struct pdu_options){0}, &runner->scratch, &sent);
    enum procedure procedure = sent.request.header.procedure;
    if (operation_starts_call(procedure))
        outgoing.call = &fresh;
    else if (leg && !operation_is_connectionless(procedure) &&
             (protocol == PROTOCOL_RNSAP ||
              value_or(sent.request.context, (int32_t)leg->call.context) == (int32_t)leg->call.context))
        outgoing.call = &leg->call;
    return request_send_pdu(runner, step, outgoing);
}

static const struct option_spec send_options[] = {
    TEXT_OPTION("hex", NULL, VALUE(hex), NULL),
    FLAG_OPTION("own-context", VALUE(own_context), NULL),
    {0},
};

const struct action send_action = {
    .name = "send", .options = {{send_options, 0}}, .main_option = "hex", .sends_pdu = true, .run = run_send};
