/* Bringing a state file of format 1 to today's format. */
#pragma once

#include "server/store/database.h"

/*
 * Hands every record to the reader, and only then rewrites the file, in one transaction. `max_bytes` does not apply.
 * If it fails, the file is as it was.
 */
bool migration_from_format1(struct database *database, struct record_reader *reader, struct error *error);
