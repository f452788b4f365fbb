#include "client/links/query.h"

static enum exit_status run(const struct invocation *invocation, struct remote *remote)
{
    Tfci__V1__RestoreLinkRequest request = TFCI__V1__RESTORE_LINK_REQUEST__INIT;
    request.link = &(Tfci__V1__LinkId)TFCI__V1__LINK_ID__INIT;
    return query_link(invocation, remote, "RestoreLink", &request, request.link);
}

const struct command link_restore_command = {
    .name = "link restore",
    .arguments = "LINK",
    .min_arguments = 1,
    .max_arguments = 1,
    .summary = "Hear the UE again, after link fail",
    .details = "After N_INSYNC_IND frames the link is in sync. If its failure had been reported,\n"
               "the RNC then gets RADIO LINK RESTORE INDICATION.\n",
    .example = "tfcictl link restore 1:0\n",
    .options = (const struct option_group[]){{grpc_options, 0}, {0}},
    .defaults = &default_query,
    .options_size = sizeof default_query,
    .run = remote_run_command,
    .run_with_node = run,
};
