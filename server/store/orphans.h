/*
 * Contexts that a restart has cut off from their SCCP connection or their Node Bs. They are released at once, but stay
 * in the state file until their serving RNC and their Node Bs have confirmed a reset.
 */
#pragma once

#include "net/sctp/stack.h"
#include "server/service.h"

bool orphan_add(struct service *service, const struct context *context);
size_t orphans_count(const struct service *service);

/* Sends a RESET REQUEST for those that came from this peer's host. */
void orphans_tell(struct service *service, const struct sctp_peer *peer);
void orphans_confirm(struct service *service, uint64_t association, uint16_t transaction);
/* Deletes those that nobody is left to be told of. */
void orphans_review(struct service *service);
