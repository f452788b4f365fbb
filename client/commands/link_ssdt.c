#include "client/links/query.h"

static enum exit_status run(const struct invocation *invocation, struct remote *remote)
{
    const struct query_options *options = invocation->options;
    Tfci__V1__ReportSsdtRequest request = TFCI__V1__REPORT_SSDT_REQUEST__INIT;
    request.link = &(Tfci__V1__LinkId)TFCI__V1__LINK_ID__INIT;
    request.ids = invocation->arguments + 1;
    request.n_ids = invocation->argument_count - 1;
    SET_WHEN(&request, options);
    return query_link(invocation, remote, "ReportSsdt", &request, request.link);
}

const struct command link_ssdt_command = {
    .name = "link ssdt",
    .arguments = "LINK ID...",
    .min_arguments = 2,
    .max_arguments = 256,
    .summary = "Stand in for the UE's SSDT commands, which name the primary cell",
    .details = "Each ID is a letter from a to h, and counts as received in the current frame by every link of the UE.\n"
               "A cell is primary while enough commands for it lie in the window, which is 10 frames at most.\n",
    .example = "tfcictl link ssdt 1:0 a a a\n",
    .options = (const struct option_group[]){{when_options, 0}, {grpc_options, 0}, {0}},
    .defaults = &default_query,
    .options_size = sizeof default_query,
    .run = remote_run_command,
    .run_with_node = run,
};
