#include "client/cells/query.h"
#include "client/cli/output.h"
#include "client/procedures/session.h"

static enum exit_status run(const struct invocation *invocation, struct remote *remote)
{
    struct session session;
    session_begin(&session, invocation, remote);
    uint16_t ids[MAX_CELL_ARGUMENTS];
    enum exit_status status = cell_read_arguments(invocation, remote, ids);
    for (size_t i = 0; !status && i < invocation->argument_count; i++) {
        session.plan->cell.id = ids[i];
        status = session_run(&session, PROCEDURE_CELL_DELETION);
        if (!status && invocation->json)
            output_json(json_pack("{s:i, s:s}", "cell", ids[i], "outcome", outcome_names[OUTCOME_SUCCESS]));
        else if (!status)
            printf("cell %u is down\n", ids[i]);
    }
    return status;
}

const struct command cell_down_command = {
    .name = "cell down",
    .arguments = "ID...",
    .min_arguments = 1,
    .max_arguments = MAX_CELL_ARGUMENTS,
    .summary = "Delete cells, with their channels, links and measurements",
    .details = "It sends CELL DELETION REQUEST, which a Node B answers even for a cell that it does not have.\n",
    .example = "tfcictl cell down 1001 1002\n",
    .options = (const struct option_group[]){NODE_GROUPS, {0}},
    .defaults = &(const struct procedure_options)DEFAULT_PROCEDURE_OPTIONS,
    .options_size = sizeof(struct procedure_options),
    .run = remote_run_command,
    .run_with_node = run,
};
