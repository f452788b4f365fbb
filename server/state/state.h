/* Every subject of one node, and their timers. */
#pragma once

#include "server/state/cell_table.h"
#include "server/state/config_pool.h"
#include "server/state/table.h"
#include "server/state/timers.h"

/* With more, the oldest is forgotten, and is asked for a reset again. */
enum { MAX_CONFIRMED_HOSTS = 64 };

enum { MAX_AUDIT_SEQUENCES = 64 };

/* An audit that has more parts to come. */
struct audit_sequence {
    uint64_t association;
    uint32_t position;
};

/* The node's own value, in one block of memory. */
struct node_state {
    int64_t advanced_to; /* the frame to which a manual clock was last moved */
    struct standing_measurements standing;
    /* A ring of the RNCs that have confirmed our reset since the start. It is not stored. */
    struct rnc_address confirmed_resets[MAX_CONFIRMED_HOSTS];
    size_t confirmed_count;
    size_t audit_count;
    struct audit_sequence audits[MAX_AUDIT_SEQUENCES];
};

/* Start with zeroed memory, and state_start(). */
struct state {
    struct subject node;
    struct cell_table cells;
    struct table contexts;
    struct timers timers;
    struct config_pool pool;
};

/* False without memory. */
bool state_start(struct state *state, const struct cells *configured, bool allows_any_cell);
/* After every cell and context has been removed. */
void state_free(struct state *state);

/* NULL if there is none. The node has any id. */
struct subject *state_find(struct state *state, enum subject_kind kind, uint32_t id);

/* Under a free id, or for 0 under the next that is free. NULL if there is none, or without memory. */
struct subject *state_add_context(struct state *state, uint32_t id, struct context_keys keys);
/* Adds one without a value if there is none. That goes again after a job that gives it none. NULL without memory. */
struct subject *state_need_cell(struct state *state, uint16_t id);
/* For a cell or a context. The caller frees its value. */
void state_remove(struct state *state, struct subject *subject);
