/* The NBAP request that carries an RNSAP request's share out at one Node B. No I/O. */
#pragma once

#include "server/procedures/procedures.h"

struct share {
    const struct context *before, *after; /* `before` is NULL for a setup */
    const struct request *request;
    uint8_t node_b;
    struct arena *arena;
};

/* Both leave the procedure as PROCEDURE_UNKNOWN if the Node B has nothing to do, and fail only for memory. */
bool node_b_request(const struct share *share, struct request *request);
/* The request that takes back `done`, which the Node B carried out. A setup is taken back by a reset instead. */
bool node_b_undoing(const struct share *share, const struct request *done, struct request *request);
