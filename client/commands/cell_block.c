#include "client/cells/query.h"

struct block_options {
    struct node_options node;
    struct planned_block block;
};

static enum exit_status run(const struct invocation *invocation, struct remote *remote)
{
    const struct block_options *options = invocation->options;
    Tfci__V1__BlockCellRequest request = cell_block_request(options->block);
    return cell_query(invocation, remote, "BlockCell", &request, &request.cell);
}

const struct command cell_block_command = {
    .name = "cell block",
    .arguments = "ID",
    .min_arguments = 1,
    .max_arguments = 1,
    .summary = "Make the Node B ask its RNC to stop using a cell",
    .details =
        "The RNC gets BLOCK RESOURCE REQUEST. Unless it refuses, the cell takes no new links until it is restored.\n",
    .example = "tfcictl cell block 1001\ntfcictl cell block 1001 --priority normal --shutdown-timer 30\n",
    .options =
        (const struct option_group[]){{block_options, offsetof(struct block_options, block)}, {grpc_options, 0}, {0}},
    .defaults = &(const struct block_options){.node = DEFAULT_NODE_OPTIONS},
    .options_size = sizeof(struct block_options),
    .run = remote_run_command,
    .run_with_node = run,
};
