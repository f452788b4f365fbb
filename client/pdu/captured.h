#pragma once

#include "asn1/tree.h"
#include "net/capture/reader.h"

/*
 * Says which protocol a captured message has, or false if it is not signalling. Real equipment sends NBAP under other
 * payload protocol ids too, so such a message counts as NBAP if it decodes as a list of IEs in NBAP's envelope.
 */
bool captured_protocol(const struct capture_message *message, struct arena *arena, enum protocol *protocol);
