#include "client/links/query.h"

static enum exit_status run(const struct invocation *invocation, struct remote *remote)
{
    const struct query_options *options = invocation->options;
    Tfci__V1__GetLinkRequest request = TFCI__V1__GET_LINK_REQUEST__INIT;
    request.link = &(Tfci__V1__LinkId)TFCI__V1__LINK_ID__INIT;
    SET_WHEN(&request, options);
    return query_link(invocation, remote, "GetLink", &request, request.link);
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
    .run = remote_run_command,
    .run_with_node = run,
};
