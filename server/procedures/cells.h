/* What the procedures about cells share, and what happens to a cell without a request. */
#pragma once

#include "server/procedures/procedures.h"

/* A local cell's Maximum DL Power Capability, in 0.1 dBm: 80 W. */
enum { LOCAL_CELL_MAX_POWER = 490 };

#define CELL_DELETION_EVENT ((struct context_event){.reason = "cell-deletion", .propose = link_propose_loss})

/* A proposal whose draft is a shallow copy of the cell, one revision on. Without memory it has a fault. */
struct proposal cell_propose_draft(const struct cell_state *cell, struct arena *arena);
/* Makes the event happen to the links in the draft's cell. Without memory it returns NULL, and sets the fault. */
struct consequence *cell_tell_links(struct proposal *proposal, struct context_event event, struct arena *arena);
