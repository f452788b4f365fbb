/*
 * Contexts that a restart has cut off from their SCCP connection or their Node Bs. They are released at once, but stay
 * in the state file until their serving RNC has confirmed a reset.
 */
#pragma once

#include "server/drift/drift.h"
#include "server/signalling/signalling.h"

struct orphans;

/* These three fail only for memory. Add them while the state file is read, and start once it is open. */
struct orphans *orphans_new(struct signalling *signalling, struct drift *drift);
bool orphans_add(struct orphans *orphans, const struct context *context);
/* From then on, each Iur association gets RESET REQUESTs for those that came from its host, as fast as it takes them.
 */
bool orphans_start(struct orphans *orphans);

size_t orphans_count(const struct orphans *orphans);
/* Takes NULL. */
void orphans_free(struct orphans *orphans);
