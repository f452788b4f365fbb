#include "client/cli/output.h"
#include "client/remote/remote.h"

enum { MAX_NAMED_CONTEXTS = 250 };

static enum exit_status run(const struct invocation *invocation, struct remote *remote)
{
    uint32_t contexts[MAX_NAMED_CONTEXTS];
    struct error error;
    for (size_t i = 0; i < invocation->argument_count; i++) {
        struct link_name name;
        if (!remote_parse_link_name(invocation->arguments[i], &name, &error))
            return output_complain(EXIT_USAGE, "%s", error.text);
        contexts[i] = name.context;
    }
    Tfci__V1__ResetContextsRequest request = TFCI__V1__RESET_CONTEXTS_REQUEST__INIT;
    request.contexts = contexts;
    request.n_contexts = invocation->argument_count;
    Tfci__V1__ResetContextsResponse *response;
    enum exit_status status = remote_rpc(remote, "ResetContexts", &request, invocation->arena, &response, &error);
    if (status)
        return output_complain(status, "%s", error.text);
    if (invocation->json)
        output_json(json_pack("{s:s, s:i}", "outcome", outcome_names[OUTCOME_SUCCESS], "peers", response->peers));
    else
        printf("reset done; RESET REQUEST went to %u association%s\n", response->peers,
               response->peers == 1 ? "" : "s");
    return EXIT_DONE;
}

const struct command node_reset_command = {
    .name = "node reset",
    .arguments = "[CONTEXT...]",
    .max_arguments = MAX_NAMED_CONTEXTS,
    .summary = "Make the Node B end some contexts, or all, and send RESET REQUEST to their RNCs",
    .details = "This is for contexts that came over Iub. 'tfcictl reset' is the reset that an RNC starts.\n",
    .example = "tfcictl node reset\ntfcictl node reset 1 2\n",
    .options = (const struct option_group[]){{grpc_options, 0}, {0}},
    .defaults = &(const struct node_options)DEFAULT_NODE_OPTIONS,
    .options_size = sizeof(struct node_options),
    .run = remote_run_command,
    .run_with_node = run,
};
