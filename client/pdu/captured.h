/* What `pdu decode` and `replay` make of a capture's messages, and say about the rest of it. */
#pragma once

#include "asn1/tree.h"
#include "net/capture/reader.h"

/*
 * Says which protocol a captured message has, or false if it is not signalling. Real equipment sends NBAP under other
 * payload protocol ids too, and a capture may start after an SCCP connection has named its subsystem. Such messages
 * count if they decode as a list of IEs in the protocol's envelope.
 */
bool captured_protocol(const struct capture_message *message, struct arena *arena, enum protocol *protocol);

/* Warns of all that was not read. `other_sccp` counts the CAPTURE_SCCP_USER messages that were not RNSAP. */
void captured_report(const struct capture_summary *summary, uint64_t other_sccp);
