#include "client/cli/output.h"
#include "client/procedures/session.h"

static enum exit_status run(const struct invocation *invocation, struct remote *remote)
{
    struct session session;
    session_begin(&session, invocation, remote);
    enum exit_status status = session_find(&session, invocation->arguments[0]);
    if (status)
        return status;
    if (!session.link && session.call.protocol == PROTOCOL_NBAP && session.plan->peer_context == UNSET)
        return output_complain(EXIT_USAGE, "without gRPC, a deletion needs --peer-context, as setup printed it");
    if (session.link && given_or(session.plan->peer_context, session.call.peer_context) != session.call.peer_context)
        return output_complain(EXIT_REFUSED, "context %u has peer context %u", session.call.context,
                               session.call.peer_context);
    session.plan->rls = (struct number_list){session.name.rl.present, {session.name.rl.value}};
    status = session_run(&session, PROCEDURE_DELETION);

    for (size_t i = 0; !status && i < session.request.link_set.links.count; i++) {
        unsigned context = session.call.context, rl = session.request.link_set.links.items[i].rl;
        if (invocation->json)
            output_json(json_pack("{s:o, s:b}", "link", json_sprintf("%u:%u", context, rl), "deleted", true));
        else
            printf("link %u:%u deleted\n", context, rl);
    }
    return status;
}

const struct command delete_command = {
    .name = "delete",
    .arguments = "LINK",
    .min_arguments = 1,
    .max_arguments = 1,
    .summary = "Delete a radio link, or all of a UE's",
    .details = "LINK is CONTEXT:RL, or CONTEXT for all its links. A context ends with its last link.\n",
    .example = "tfcictl delete 1:0\n",
    .options = (const struct option_group[]){PLAN_GROUP(identity_options), NODE_GROUPS, {0}},
    .defaults = &(const struct procedure_options)DEFAULT_PROCEDURE_OPTIONS,
    .options_size = sizeof(struct procedure_options),
    .run = remote_run_command,
    .run_with_node = run,
};
