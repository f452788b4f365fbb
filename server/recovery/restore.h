/* Bringing the stored contexts back at start-up. */
#pragma once

#include "server/service.h"

/* Opens `state.path`, brings its contexts back and starts the clock after its frame. */
bool restore_state(struct service *service, struct error *error);
