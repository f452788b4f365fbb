#include "client/cli/output.h"
#include "client/procedures/session.h"

static enum exit_status run(const struct invocation *invocation, struct remote *remote)
{
    struct session session;
    session_begin(&session, invocation, remote);
    struct plan *plan = session.plan;
    if (!plan->starts.count == !plan->stop_gaps)
        return complain(EXIT_USAGE, "give either --start-gaps or --stop-gaps");
    if (plan->starts.count)
        plan->cfn = given_or(plan->cfn, plan->starts.items[0].tgcfn);
    enum exit_status status = session_find(&session, invocation->arguments[0]);
    if (!status)
        status = session_choose_cfn(&session);
    if (!status)
        status = session_run(&session, PROCEDURE_COMPRESSED_MODE);
    if (!status)
        session_print_links(&session, NULL);
    return status;
}

const struct command compressed_mode_command = {
    .name = "compressed-mode",
    .arguments = "CONTEXT",
    .min_arguments = 1,
    .max_arguments = 1,
    .summary = "Start or stop a UE's gap patterns",
    .details =
        "The patterns come from --gap-pattern of a setup or reconfiguration. Those that run stop at --cfn, which\n"
        "is by default the first tgcfn, or else 20 frames ahead.\n",
    .example = "tfcictl compressed-mode 1 --start-gaps tgcfn=100,tgprc=10\ntfcictl compressed-mode 1 --stop-gaps\n",
    .options = (const struct option_group[]){PLAN_GROUP(timing_options), NODE_GROUPS, {0}},
    .defaults = &(const struct procedure_options)DEFAULT_PROCEDURE_OPTIONS,
    .options_size = sizeof(struct procedure_options),
    .run_with_node = run,
};
