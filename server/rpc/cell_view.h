#pragma once

#include "proto/fields.h"
#include "server/rpc/api.h"

/* It lives in the arena: check that for exhaustion before sending it. */
Tfci__V1__Cell *view_of_cell(const struct api *api, const struct cell_state *cell, struct arena *arena);
