#include "client/cells/query.h"

static enum exit_status run(const struct invocation *invocation, struct remote *remote)
{
    Tfci__V1__FailCellRequest request = TFCI__V1__FAIL_CELL_REQUEST__INIT;
    PB_SET(&request, cell, 0);
    return cell_query(invocation, remote, "FailCell", &request, &request.cell);
}

const struct command cell_fail_command = {
    .name = "cell fail",
    .arguments = "ID",
    .min_arguments = 1,
    .max_arguments = 1,
    .summary = "Make a cell fail at the Node B",
    .details = "The RNC gets RESOURCE STATUS INDICATION, and RADIO LINK FAILURE INDICATION for the links in the cell.\n"
               "The cell takes no new links until it is restored.\n",
    .example = "tfcictl cell fail 1001\n",
    .options = (const struct option_group[]){{grpc_options, 0}, {0}},
    .defaults = &(const struct node_options)DEFAULT_NODE_OPTIONS,
    .options_size = sizeof(struct node_options),
    .run = remote_run_command,
    .run_with_node = run,
};
