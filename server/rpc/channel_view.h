/* A cell's S-CCPCHs and PRACHs, and its system information, as parts of its API message. */
#pragma once

#include "proto/fields.h"
#include "server/rpc/api.h"

/* The view's lists of channels must be there, with their ids. */
void channel_view_fill(const struct api *api, const struct cell_state *cell, Tfci__V1__Cell *view, struct arena *arena);
