/* The ports of a cell's FACHs, PCH and RACHs. */
#pragma once

#include "server/executor/executor.h"

/* A dedicated bearer's port is owned by its context's id. A common channel's has this bit, which no context id has. */
#define CHANNEL_PORT_OWNER (UINT64_C(1) << 32)

/* The transport channel that owns such a port. */
struct channel_owner {
    uint16_t cell;
    uint8_t channel;
};

struct channel_owner channel_ports_owner(uint64_t owner);

/* As in struct subject_type. */
struct fault channel_ports_open_new(struct executor *executor, void *draft, struct arena *arena);
void channel_ports_close_new(struct executor *executor, const void *draft);
/* Closes those that `before` has and `after` lacks. Either may be NULL. */
void channel_ports_close_unused(struct executor *executor, const struct cell_state *before,
                                const struct cell_state *after);
/* After a restart. The channel matters more than its port, so one whose port is taken comes back without it. */
void channel_ports_reopen(struct executor *executor, struct cell_state *draft);
