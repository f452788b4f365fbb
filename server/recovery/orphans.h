/*
 * Contexts that a restart has cut off from their SCCP connection or their Node Bs. They are released at once, but stay
 * in the state file until their serving RNC has confirmed a reset.
 */
#pragma once

#include "net/sctp/stack.h"
#include "server/service.h"

/* While the state file is read, and then once it is open. Both fail only for memory. */
bool orphans_add(struct service *service, const struct context *context);
bool orphans_start(struct service *service);
size_t orphans_count(const struct service *service);
/* Takes NULL. */
void orphans_free(struct orphans *orphans);

/* Sends RESET REQUESTs for those that came from this peer's host, as fast as the peer takes them. */
void orphans_tell(struct service *service, const struct sctp_peer *peer);
void orphans_confirm(struct service *service, uint64_t association, uint16_t transaction);
