/* Changes that took effect though they could not be stored, and are stored later. */
#pragma once

#include "server/service.h"

/* The context has changed though the change could not be stored, so it is to be stored later, as it is then. */
void saving_postpone(struct service *service, uint32_t id);
/* Tries again for at most this many. */
void saving_catch_up(struct service *service, size_t most);
