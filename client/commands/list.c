#include "client/cli/command.h"

/* Each is defined in the file of its name. */
// clang-format off
#define COMMANDS(X) \
    /* procedures */ \
    /* links and the node */ \
    /* coding */ \
    /* testing */ X(pdu_decode) X(pdu_encode) \
    /* research */
// clang-format on

#define DECLARE(name) extern const struct command name##_command;
#define ADDRESS(name) &name##_command,

COMMANDS(DECLARE)

const struct command *const commands[] = {COMMANDS(ADDRESS) NULL};
