#include "client/cells/query.h"

static enum exit_status run(const struct invocation *invocation, struct remote *remote)
{
    Tfci__V1__GetCellRequest request = TFCI__V1__GET_CELL_REQUEST__INIT;
    PB_SET(&request, cell, 0);
    return cell_query(invocation, remote, "GetCell", &request, &request.cell);
}

const struct command cell_show_command = {
    .name = "cell show",
    .arguments = "ID",
    .min_arguments = 1,
    .max_arguments = 1,
    .summary = "Show a cell, with its common channels",
    .example = "tfcictl cell show 1001\n",
    .options = (const struct option_group[]){{grpc_options, 0}, {0}},
    .defaults = &(const struct node_options)DEFAULT_NODE_OPTIONS,
    .options_size = sizeof(struct node_options),
    .run = remote_run_command,
    .run_with_node = run,
};
