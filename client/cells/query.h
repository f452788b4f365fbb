#pragma once

#include "client/remote/remote.h"

bool cell_parse_id(const char *text, uint16_t *id, struct error *error);

/* Calls a method that returns a Cell, and prints that. The command's first argument is read into `*id` first. */
enum exit_status cell_query(const struct invocation *invocation, struct remote *remote, const char *method,
                            const void *request, uint32_t *id);
