#include "client/cells/print.h"
#include "client/remote/watch.h"

struct watch_options {
    struct node_options node;
    int64_t count;
};

static struct watch_event read_event(const void *message)
{
    const Tfci__V1__CellEvent *event = message;
    return (struct watch_event){event->kind, event->reason, event->cell};
}

static json_t *json_of(const void *cell)
{
    return cell_json_of(cell);
}

static void print_row(const void *cell)
{
    print_cell_row(cell);
}

static enum exit_status run(const struct invocation *invocation, struct remote *remote)
{
    static const struct watch_type type = {read_event, json_of, print_cell_heading, print_row};
    const struct watch_options *options = invocation->options;
    Tfci__V1__WatchCellsRequest request = TFCI__V1__WATCH_CELLS_REQUEST__INIT;
    struct grpc_request rpc = {&tfci__v1__cells__descriptor, "WatchCells", &request, 0};
    return remote_watch(remote, &rpc, &type, invocation->json, options->count);
}

static const struct option_spec own_options[] = {
    INTEGER_OPTION("count", "N", offsetof(struct watch_options, count), 1, INT32_MAX, "Stop after this many changes"),
    {0},
};

const struct command cell_watch_command = {
    .name = "cell watch",
    .arguments = "",
    .summary = "Print the cells, and then each change as it happens",
    .example = "tfcictl cell watch\n",
    .options = (const struct option_group[]){{own_options, 0}, {grpc_options, 0}, {0}},
    .defaults = &(const struct watch_options){.node = DEFAULT_NODE_OPTIONS},
    .options_size = sizeof(struct watch_options),
    .run = remote_run_command,
    .run_with_node = run,
};
