/* The service's state as API messages. They live in the arena: check that for exhaustion before sending one. */
#pragma once

#include "proto/fields.h"
#include "server/service.h"
#include "server/state/timeline.h"

Tfci__V1__Code code_view(enum tfci_code code);
Tfci__V1__Gap *gap_view(struct tfci_gap gap, struct arena *arena); /* NULL for no gap */
Tfci__V1__Power *power_view(const struct link_state *state, struct arena *arena);
Tfci__V1__Link *link_view(const struct service *service, const struct link_state *state, struct arena *arena);

/* `filter` may be NULL. The first is a quick test of the part that does not depend on the link. */
bool context_matches(const struct context *context, const Tfci__V1__LinkFilter *filter);
bool link_matches(const struct link_state *state, const Tfci__V1__LinkFilter *filter);
