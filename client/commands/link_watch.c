#include "client/links/print.h"
#include "client/links/query.h"
#include "client/remote/link_json.h"
#include "client/remote/watch.h"

struct watch_options {
    struct query_options query;
    int64_t count;
};

static struct watch_event read_event(const void *message)
{
    const Tfci__V1__LinkEvent *event = message;
    return (struct watch_event){event->kind, event->reason, event->link};
}

static json_t *json_of(const void *link)
{
    return link_json_of(link);
}

static void print_row(const void *link)
{
    print_link_row(link);
}

static enum exit_status run(const struct invocation *invocation, struct remote *remote)
{
    const struct watch_options *options = invocation->options;
    Tfci__V1__LinkFilter filter = query_filter(&options->query);
    Tfci__V1__WatchLinksRequest request = TFCI__V1__WATCH_LINKS_REQUEST__INIT;
    request.filter = &filter;
    static const struct watch_type type = {read_event, json_of, print_link_heading, print_row};
    struct grpc_request rpc = {&tfci__v1__links__descriptor, "WatchLinks", &request, 0};
    return remote_watch(remote, &rpc, &type, invocation->json, options->count);
}

static const struct option_spec own_options[] = {
    INTEGER_OPTION("count", "N", offsetof(struct watch_options, count), 1, INT32_MAX, "Stop after this many changes"),
    {0},
};

const struct command link_watch_command = {
    .name = "link watch",
    .arguments = "",
    .summary = "Print the links, and then each change as it happens",
    .example = "tfcictl link watch --cell 1001\n",
    .options = (const struct option_group[]){{own_options, 0}, {filter_options, 0}, {grpc_options, 0}, {0}},
    .defaults = &(const struct watch_options){.query = DEFAULT_QUERY},
    .options_size = sizeof(struct watch_options),
    .run = remote_run_command,
    .run_with_node = run,
};
