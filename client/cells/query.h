#pragma once

#include "client/remote/remote.h"

enum { MAX_CELL_ARGUMENTS = 256 };

/* For a command that sends a procedure about each of its arguments. It tells the user what is wrong with them. */
enum exit_status cell_read_arguments(const struct invocation *invocation, const struct remote *remote, uint16_t *ids);

/* Zeroed, it is a block with high priority. */
struct planned_block {
    int priority; /* enum block_priority */
    int64_t shutdown_seconds;
};

extern const struct option_spec block_options[];
/* Its cell is yet to be filled in. */
Tfci__V1__BlockCellRequest cell_block_request(struct planned_block block);

/* Calls a method that returns a Cell, and prints that. The command's first argument is read into `*id` first. */
enum exit_status cell_query(const struct invocation *invocation, struct remote *remote, const char *method,
                            const void *request, uint32_t *id);
