/* The thread that commits encoded records to the database, in groups. */
#pragma once

#include "server/store/database.h"

/* Takes over the database, even if it fails. */
struct writer *writer_new(const struct store_options *options, struct database *database, struct error *error);
/* Writes what is left, and calls nobody back. Takes NULL. */
void writer_free(struct writer *writer);

/*
 * The change is copied. `done` may be NULL. False without memory. Every commit writes the node's record, so a change
 * of that kind only asks for a commit.
 */
bool writer_put(struct writer *writer, const struct row_change *row, store_done *done, void *arg);
struct store_counters writer_counters(const struct writer *writer);
