/* The UEs that a scenario has set up. A leg is one node's part of a UE's call. */
#pragma once

#include "client/scenario/runner.h"
#include "rnc/call.h"

struct leg {
    const char *ue;
    size_t node;
    struct call call;
    struct maybe node_b_contexts[MAX_RL + 1]; /* behind a drift RNC, as last seen */
    const struct plan *radio;                 /* what the UE's first `join` asked for */
};

/* The UE's latest leg on the node, with links or not. NULL if it has had none. */
struct leg *leg_find(struct runner *runner, const char *ue, size_t node);
/* The same, with an error if there is none. */
struct leg *leg_require(struct runner *runner, const char *ue, size_t node);
struct leg *leg_add(struct runner *runner, const char *ue, size_t node, const struct call *call);
/* The link that the plan's `rl` or `cell` names, or else the first. */
bool leg_pick_link(struct runner *runner, const struct leg *leg, const struct plan *plan, uint8_t *rl);
