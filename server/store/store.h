/* Makes changes durable on a thread of its own. All that come while it writes go into its next commit together. */
#pragma once

#include "server/service.h"
#include "server/store/database.h"

/* From the loop. `failure` is NULL once the change is on disk. */
typedef void store_done(const char *failure, uint32_t id, void *arg);

/* Takes over the database. */
struct store *store_new(struct service *service, struct database *database, struct error *error);
/* Writes what is left, and calls nobody back. Takes NULL. */
void store_free(struct store *store);

/* The record is copied. Changes are written in their order. `done` may be NULL. False without memory. */
bool store_put(struct store *store, const struct record_change *change, store_done *done, void *arg);

/* Opens `state.path`, brings its contexts back and starts the clock after its frame (restore.c). */
bool restore_state(struct service *service, struct error *error);
