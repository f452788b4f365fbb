#include "client/commands/operation.h"

#include "client/cli/output.h"
#include "client/procedures/session.h"

struct operation_options {
    struct procedure_options common;
    enum procedure procedure;
};

static enum exit_status run(const struct invocation *invocation, struct remote *remote)
{
    const struct operation_options *options = invocation->options;
    const struct operation_command *command = operation_of(options->procedure)->command;
    struct session session;
    session_begin(&session, invocation, remote);
    struct error error;
    if (command->complete_plan && !command->complete_plan(session.plan, &error))
        return output_complain(EXIT_USAGE, "%s", error.text);
    enum exit_status status = session_find(&session, invocation->arguments[0]);
    if (!status && operation_has(options->procedure, NEEDS_CFN))
        status = session_choose_cfn(&session);
    if (!status)
        status = session_run(&session, options->procedure);
    if (!status)
        session_print_links(&session, NULL);
    return status;
}

struct made_command {
    struct command command;
    struct operation_options defaults;
    struct option_group groups[MAX_OPERATION_OPTIONS + 3]; /* the node's two follow, and then the end mark */
};

const struct command *operation_as_command(enum procedure procedure)
{
    static struct made_command all[PROCEDURE_COUNT];
    const struct operation *operation = operation_of(procedure);
    if (!operation->command)
        return NULL;

    struct made_command *made = &all[procedure];
    struct option_group *group = made->groups;
    for (size_t i = 0; i < MAX_OPERATION_OPTIONS && operation->options[i]; i++)
        *group++ = (struct option_group)PLAN_GROUP(operation->options[i]);
    *group++ = (struct option_group){signalling_options, 0};
    *group = (struct option_group){grpc_options, 0};
    made->defaults = (struct operation_options){DEFAULT_PROCEDURE_OPTIONS, procedure};
    made->command = (struct command){
        .name = operation->name,
        .arguments = "CONTEXT",
        .min_arguments = 1,
        .max_arguments = 1,
        .summary = operation->command->summary,
        .details = operation->command->details,
        .example = operation->command->example,
        .options = made->groups,
        .defaults = &made->defaults,
        .options_size = sizeof made->defaults,
        .run = remote_run_command,
        .run_with_node = run,
    };
    return &made->command;
}
