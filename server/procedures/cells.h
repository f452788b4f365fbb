/* What the procedures about cells share, and what happens to a cell without a request. */
#pragma once

#include "server/procedures/procedures.h"

/* A local cell's Maximum DL Power Capability, in 0.1 dBm: 80 W. */
enum { LOCAL_CELL_MAX_POWER = 490 };

#define CELL_DELETION_EVENT ((struct context_event){.reason = "cell-deletion", .propose = link_propose_loss})

/* Gives the cell's value, or a fault if it is not one that this node serves itself. */
struct fault cell_find_served(const struct node_view *view, uint16_t id, struct cell_state *cell);
/* A proposal whose draft is a shallow copy of the cell, one revision on. Without memory it has a fault. */
struct proposal cell_propose_draft(const struct cell_state *cell, struct arena *arena);
/* Makes the event happen to the links in the draft's cell. Without memory it returns NULL, and sets the fault. */
struct consequence *cell_tell_links(struct proposal *proposal, struct context_event event, struct arena *arena);

/* ---- families/cell_events.c ---- */

/* As an audit or a RESOURCE STATUS INDICATION gives it. Check the arena for exhaustion afterwards. */
struct cell_status cell_status_of(const struct cell_state *cell, struct arena *arena);

/* Each proposes nothing if the cell is that way already. `token` is not 0, and is never used twice. */
struct proposal cell_propose_block(const struct cell_state *cell, struct block_request block, uint64_t token,
                                   const struct node_view *view);
struct proposal cell_propose_failure(const struct cell_state *cell, const struct node_view *view);
/* Ends both a failure and a block. */
struct proposal cell_propose_restoration(const struct cell_state *cell, const struct node_view *view);
