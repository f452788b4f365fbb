#include "client/cells/query.h"

static enum exit_status run(const struct invocation *invocation, struct remote *remote)
{
    Tfci__V1__RestoreCellRequest request = TFCI__V1__RESTORE_CELL_REQUEST__INIT;
    PB_SET(&request, cell, 0);
    return cell_query(invocation, remote, "RestoreCell", &request, &request.cell);
}

const struct command cell_restore_command = {
    .name = "cell restore",
    .arguments = "ID",
    .min_arguments = 1,
    .max_arguments = 1,
    .summary = "End a cell's failure, and unblock it",
    .details =
        "The RNC gets RESOURCE STATUS INDICATION after a failure, and UNBLOCK RESOURCE INDICATION after a block.\n",
    .example = "tfcictl cell restore 1001\n",
    .options = (const struct option_group[]){{grpc_options, 0}, {0}},
    .defaults = &(const struct node_options)DEFAULT_NODE_OPTIONS,
    .options_size = sizeof(struct node_options),
    .run = remote_run_command,
    .run_with_node = run,
};
