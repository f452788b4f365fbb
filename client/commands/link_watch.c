#include <event2/event.h>

#include "base/text.h"
#include "client/cli/output.h"
#include "client/links/print.h"
#include "client/links/query.h"
#include "client/remote/link_json.h"

struct watch_options {
    struct query_options query;
    int64_t count;
};

struct watch {
    bool json, has_heading, done;
    int64_t changes_left;
    enum exit_status status;
};

static void print_event(struct watch *watch, const Tfci__V1__LinkEvent *event)
{
    static const char *const kinds[] = {"unknown", "snapshot", "synced", "added", "changed", "removed"};
    const char *kind = kinds[(size_t)event->kind < COUNT_OF(kinds) ? event->kind : 0];
    if (watch->json) {
        json_t *line = json_pack("{s:s, s:o}", "event", kind, "reason",
                                 *event->reason ? output_json_text(event->reason) : json_null());
        if (event->link)
            json_object_update_new(line, link_json_of(event->link));
        output_json(line);
        return;
    }
    char reason[64];
    if (!watch->has_heading) {
        printf("%-9s %-16s ", "EVENT", "BY");
        print_link_heading();
    }
    watch->has_heading = true;
    if (event->link) {
        printf("%-9s %-16s ", kind, *event->reason ? text_escape(reason, sizeof reason, event->reason) : "-");
        print_link_row(event->link);
    }
}

static void on_event(const void *message, void *arg)
{
    const Tfci__V1__LinkEvent *event = message;
    struct watch *watch = arg;
    if (watch->done)
        return;
    print_event(watch, event);
    watch->done =
        fflush(stdout) != 0 || (event->kind > TFCI__V1__LINK_EVENT__KIND__SYNCED && --watch->changes_left == 0);
}

static void on_end(enum grpc_code code, const char *text, void *arg)
{
    struct watch *watch = arg;
    if (code != GRPC_OK && !watch->done)
        watch->status = output_complain(remote_exit_status_of(code), "the watch has ended: %s", text);
    watch->done = true;
}

static enum exit_status run(const struct invocation *invocation, struct remote *remote)
{
    const struct watch_options *options = invocation->options;
    Tfci__V1__LinkFilter filter = query_filter(&options->query);
    Tfci__V1__WatchLinksRequest request = TFCI__V1__WATCH_LINKS_REQUEST__INIT;
    request.filter = &filter;
    struct watch watch = {.json = invocation->json, .changes_left = options->count};
    struct error error = {"out of memory"};
    struct grpc_client *client = remote_grpc(remote, &error);
    struct grpc_request rpc = {&tfci__v1__links__descriptor, "WatchLinks", &request, 0};
    if (!client || !grpc_client_start(client, &rpc, &(struct grpc_reply_handler){on_event, on_end}, &watch))
        return output_complain(EXIT_USAGE, "%s", error.text);
    while (!watch.done && event_base_loop(remote->network->base, EVLOOP_ONCE) == 0)
        continue;
    return watch.status;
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
