#include "client/links/query.h"

static enum exit_status run(const struct invocation *invocation, struct remote *remote)
{
    Tfci__V1__FailLinkRequest request = TFCI__V1__FAIL_LINK_REQUEST__INIT;
    request.link = &(Tfci__V1__LinkId)TFCI__V1__LINK_ID__INIT;
    return query_link(invocation, remote, "FailLink", &request, request.link);
}

const struct command link_fail_command = {
    .name = "link fail",
    .arguments = "LINK",
    .min_arguments = 1,
    .max_arguments = 1,
    .summary = "Lose the UE on a link, and on those that are combined with it",
    .details = "After N_OUTSYNC_IND frames and then T_RLFAILURE, the RNC gets RADIO LINK FAILURE INDICATION.\n"
               "That takes 110 frames in a cell that no CELL SETUP made. The link stays until the RNC deletes it.\n",
    .example = "tfcictl link fail 1:0\n",
    .options = (const struct option_group[]){{grpc_options, 0}, {0}},
    .defaults = &default_query,
    .options_size = sizeof default_query,
    .run = remote_run_command,
    .run_with_node = run,
};
