#include "client/cli/output.h"
#include "client/links/print.h"
#include "client/links/query.h"

static enum exit_status run(const struct invocation *invocation, struct remote *remote)
{
    const struct query_options *options = invocation->options;
    struct error error;
    struct link_name name;
    if (!parse_link_name(invocation->arguments[0], &name, &error))
        return complain(EXIT_USAGE, "%s", error.text);
    Tfci__V1__GetLinkRequest request = TFCI__V1__GET_LINK_REQUEST__INIT;
    request.link = &(Tfci__V1__LinkId)TFCI__V1__LINK_ID__INIT;
    SET_WHEN(&request, options);
    Tfci__V1__Link *link;
    enum exit_status status = remote_link_id(remote, name, invocation->arena, request.link, &error);
    if (!status)
        status = remote_call(remote, "GetLink", &request, invocation->arena, &link, &error);
    if (status)
        return complain(status, "%s", error.text);
    print_link(link, invocation->json);
    return EXIT_DONE;
}

const struct command link_show_command = {
    .name = "link show",
    .arguments = "LINK",
    .min_arguments = 1,
    .max_arguments = 1,
    .summary = "Show a link's TFCI state",
    .details = "LINK is CONTEXT:RL.\n",
    .example = "tfcictl link show 1:0\ntfcictl link show 1:0 --cfn 200 --json\n",
    .options = (const struct option_group[]){{when_options, 0}, {grpc_options, 0}, {0}},
    .defaults = &default_query,
    .options_size = sizeof default_query,
    .run_with_node = run,
};
