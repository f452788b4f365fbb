/* A context's states, and what each request does in each. */
#include "server/procedures/steps.h"

static struct fault ignore(struct attempt *attempt)
{
    attempt->changes_nothing = true;
    return NO_FAULT;
}

static struct fault no_context(struct attempt *attempt)
{
    struct maybe id = attempt->request->context;
    return id.present ? FAULT(attempt->arena, CAUSE_UNKNOWN_CONTEXT, "there is no context %d", id.value)
                      : FAULT(attempt->arena, CAUSE_UNKNOWN_CONTEXT, "the connection has no context");
}

static struct fault already_gone(struct attempt *attempt)
{
    attempt->remark = no_context(attempt).reason;
    return ignore(attempt);
}

static struct fault has_context(struct attempt *attempt)
{
    return FAULT(attempt->arena, CAUSE_WRONG_STATE, "the connection has context %u already", attempt->draft->id);
}

static struct fault not_prepared(struct attempt *attempt)
{
    return FAULT(attempt->arena, CAUSE_WRONG_STATE, "no reconfiguration is prepared");
}

static struct fault is_prepared(struct attempt *attempt)
{
    return FAULT(attempt->arena, CAUSE_WRONG_STATE, "a reconfiguration is prepared; commit or cancel it first");
}

static struct fault not_elapsed(struct attempt *attempt)
{
    return FAULT(attempt->arena, CAUSE_CFN_NOT_ELAPSED, "a reconfiguration is committed for CFN %u, which has not come",
                 newest_radio(attempt->draft)->from.cfn);
}

/* TS 25.433 8.2.17 and 8.3; TS 25.423 8.3. A reset ends a context in any state. */
// clang-format off
static step *const steps[PROCEDURE_COUNT][PHASE_COUNT] = {
    /*                             none          active                      prepared      committed */
    [PROCEDURE_SETUP]           = {set_up,       has_context,                has_context,  has_context},
    [PROCEDURE_ADDITION]        = {no_context,   add_links,                  is_prepared,  not_elapsed},
    [PROCEDURE_DELETION]        = {already_gone, delete_links,               delete_links, delete_links},
    [PROCEDURE_PREPARE]         = {no_context,   prepare,                    is_prepared,  not_elapsed},
    [PROCEDURE_COMMIT]          = {no_context,   not_prepared,               commit,       not_prepared},
    [PROCEDURE_CANCEL]          = {no_context,   ignore,                     cancel,       ignore},
    [PROCEDURE_RECONFIGURATION] = {no_context,   reconfigure_unsynchronised, is_prepared,  not_elapsed},
    [PROCEDURE_COMPRESSED_MODE] = {no_context,   command_compressed_mode,    is_prepared,  not_elapsed},
};
// clang-format on

enum phase context_phase(const struct context *context, int64_t now)
{
    if (!context)
        return PHASE_NONE;
    if (context->prepared.config)
        return PHASE_PREPARED;
    struct moment last = newest_radio(context)->from;
    return last.earliest + last.span > now ? PHASE_COMMITTED : PHASE_ACTIVE;
}

struct proposal propose_settling(const struct context *context, const struct situation *situation)
{
    struct context *draft = context_draft(context ? context : &(struct context){0}, situation->arena);
    if (!draft)
        return (struct proposal){.fault = OUT_OF_MEMORY};
    draft->revision++;
    draft->changed_at = situation->now;
    if (context_phase(context, situation->now) == PHASE_ACTIVE)
        switch_bearers(draft);
    forget_history(draft, situation->now);
    return (struct proposal){.next = draft};
}

static struct fault attempt_step(struct attempt *attempt, const struct context *context)
{
    enum procedure procedure = attempt->request->header.procedure;
    step *run = steps[procedure][context_phase(context, attempt->situation->now)];
    if (!run)
        return FAULT(attempt->arena, CAUSE_WRONG_STATE, "%s is for a serving RNC", request_name(procedure));
    if (context && newest_radio(context)->config->tdd && procedure != PROCEDURE_DELETION)
        return FAULT(attempt->arena, CAUSE_NOT_SUPPORTED, "a TDD link can only be set up and deleted");
    if (attempt->draft->epoch_count + EPOCHS_A_PROCEDURE > MAX_EPOCHS && procedure != PROCEDURE_DELETION)
        return FAULT(attempt->arena, CAUSE_CONTROL_OVERLOAD, "the context has too many changes pending");
    return run(attempt);
}

struct proposal propose(const struct context *context, const struct request *request, const struct situation *situation)
{
    struct attempt attempt = {.draft = propose_settling(context, situation).next,
                              .request = request,
                              .situation = situation,
                              .arena = situation->arena,
                              .link_faults = ARENA_ARRAY(situation->arena, struct fault, request->links.count)};
    struct fault fault = attempt.draft && attempt.link_faults ? attempt_step(&attempt, context) : OUT_OF_MEMORY;
    if (fault.cause)
        return (struct proposal){.fault = fault};
    return (struct proposal){.link_faults = attempt.link_faults,
                             .remark = attempt.remark,
                             .next = attempt.changes_nothing ? NULL : attempt.draft};
}
