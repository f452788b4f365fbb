/* Handing contexts to the store. */
#pragma once

#include "server/store/store.h"

/* `context` is NULL to delete. `done` may be NULL. False without memory. */
bool saving_put_context(struct service *service, uint32_t id, const struct context *context, bool must_fit,
                        store_done *done, void *arg);

/* The context has changed though the change could not be stored, so it is to be stored later, as it is then. */
void saving_postpone(struct service *service, uint32_t id);
/* Tries again for at most this many. */
void saving_catch_up(struct service *service, size_t most);
