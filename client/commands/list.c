#include "client/cli/command.h"

/* Each is defined in the file of its name. */
// clang-format off
#define COMMANDS(X) \
    /* procedures */ X(setup) X(add) X(reconfigure) X(compressed_mode) X(delete) X(reset) X(power) X(send) \
    /* links and the node */ X(status) X(link_list) X(link_show) X(link_watch) X(link_ssdt) X(clock_advance) \
    /* coding */ X(encode) X(decode) X(codes) \
    /* testing */ X(run) X(replay) X(load) X(pdu_decode) X(pdu_encode) \
    /* research */ X(simulate)
// clang-format on

#define DECLARE(name) extern const struct command name##_command;
#define ADDRESS(name) &name##_command,

COMMANDS(DECLARE)

const struct command *const commands[] = {COMMANDS(ADDRESS) NULL};
