/*
 * Taking cells into service as an RNC does: one audit, and then for each cell its setup, its common channels and its
 * system information. This says what to send next; the caller sends it, and stops at the first refusal.
 */
#pragma once

#include "rnc/plan.h"

/* An audit names at most this many local cells, in at most as many parts as a node could fill. */
enum { MAX_AUDITED_CELLS = 256, MAX_AUDIT_PARTS = 1024 };

/* Start with zeroed memory. */
struct bring_up {
    /* What the audit has shown, and what we have set up since. */
    size_t audit_parts;
    bool is_audited;
    size_t local_cell_count, cell_count;
    struct local_cell_status local_cells[MAX_AUDITED_CELLS];
    struct audited_cell {
        uint16_t id;
        int32_t local_cell;
    } cells[MAX_AUDITED_CELLS];

    /* The cell in hand. */
    struct plan plan;         /* for the next request */
    enum procedure procedure; /* of the next request; PROCEDURE_UNKNOWN once the cell is up */
    size_t stages_done;       /* if not 0, we have set the cell up */
    bool was_up;              /* the node had it already, and it is left as it is */
};

/* Both return false, with the reason, if the cell cannot be brought up. */
bool bring_up_begin_cell(struct bring_up *progress, const struct plan *plan, uint16_t id, struct error *error);
/* Takes the response to the last request. */
bool bring_up_advance(struct bring_up *progress, const struct reply *response, struct error *error);
