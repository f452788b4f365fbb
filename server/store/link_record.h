/* One link within its context's record. The context's code deals with its Node B. */
#pragma once

#include "server/state/context.h"
#include "server/store/messages.h"

bool link_record_write(Tfci__State__Link *message, const struct link *link, struct arena *arena);
bool link_record_read(const Tfci__State__Link *message, struct link *link, struct arena *arena);
