#pragma once

#include "client/remote/remote.h"
#include "client/replay/script.h"

struct play_options {
    bool paced; /* keep the captured gaps between requests */
    bool json;
};

/* Prints a line for each request. It is a failure if the node refuses what the captured one did not, or is silent. */
enum exit_status player_run(const struct script *script, struct play_options options, struct remote *remote,
                            struct arena *arena);
