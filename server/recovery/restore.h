/* Bringing the stored contexts back at start-up. */
#pragma once

#include "server/recovery/orphans.h"

/* Opens `state.path` as the executor's store, brings its contexts back and starts the clock after its frame. */
bool restore_state(struct executor *executor, struct drift *drift, struct orphans *orphans, struct error *error);
