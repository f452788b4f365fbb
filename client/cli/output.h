#pragma once

#include <jansson.h>

#include "base/macros.h"
#include "client/cli/command.h"

/* Writes "tfcictl: ..." to standard error, and returns `status`. */
enum exit_status output_complain(enum exit_status status, const char *format, ...) PRINTF_LIKE(2, 3);

/* Prints the object on one line, and frees it. */
void output_json(json_t *object);

/* A JSON string of text that may not be UTF-8. */
json_t *output_json_text(const char *text);
/* A JSON number, which is written without a fraction if it is whole. */
json_t *output_json_number(double value);

/* Whether standard output is a terminal and NO_COLOR is not set. */
bool output_has_colour(void);
