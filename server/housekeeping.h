/* What the service does by itself once a second. */
#pragma once

#include "server/service.h"

/* False without memory. */
bool housekeeping_start(struct service *service);
