/* What a tfcictl command is. Parsing and --help come from its description. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "base/arena.h"
#include "base/options.h"

enum exit_status { EXIT_DONE, EXIT_REFUSED, EXIT_USAGE, EXIT_NO_ANSWER };

struct remote;

struct invocation {
    const struct command *command;
    void *options; /* a copy of the command's `defaults`, with the user's options applied */
    char **arguments;
    size_t argument_count;
    bool json;           /* every command takes --json */
    struct arena *arena; /* lives until the command returns */
};

struct command {
    const char *name;      /* one word, or two: "link show" */
    const char *arguments; /* for the usage line: "LINK [ID...]" */
    size_t min_arguments, max_arguments;
    const char *summary; /* one line, with no full stop */
    const char *details; /* optional lines for --help, each ending in a newline */
    const char *example; /* lines, each ending in a newline */
    const struct option_group *options;
    const void *defaults;
    size_t options_size;
    enum exit_status (*run)(const struct invocation *invocation);
    /* For a command that talks to one node, whose `run` is then remote_run_command(). */
    enum exit_status (*run_with_node)(const struct invocation *invocation, struct remote *remote);
};

/* Every command, in the order of --help; ends with NULL. It is defined in client/commands/list.c. */
const struct command *const *command_list(void);

/* Finds the command that the arguments name, and runs it. */
enum exit_status command_main(int argc, char **argv);
