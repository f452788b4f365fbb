/* The thread that commits encoded records to the database, in groups. */
#pragma once

#include "server/store/database.h"

/* Takes over the database, even if it fails. */
struct writer *writer_new(const struct store_options *options, struct database *database, struct error *error);
/* Writes what is left, and calls nobody back. Takes NULL. */
void writer_free(struct writer *writer);

/* The record is copied. `done` may be NULL. False without memory. */
bool writer_put(struct writer *writer, const struct record_change *change, store_done *done, void *arg);
struct store_counters writer_counters(const struct writer *writer);
