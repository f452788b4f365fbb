/* Why something failed, in words for the user. */
#pragma once

#include <stdbool.h>

#include "base/macros.h"

struct error {
    char text[512];
};

void error_set(struct error *error, const char *format, ...) PRINTF_LIKE(2, 3);
/* Puts the place, then ": ", in front of the text. */
void error_prefix(struct error *error, const char *format, ...) PRINTF_LIKE(2, 3);

/* Both are false, for `return FAIL(error, "...")`. As macros they let the static analyser see that. */
#define FAIL(error, ...) (error_set(error, __VA_ARGS__), false)
#define FAIL_AT(error, ...) (error_prefix(error, __VA_ARGS__), false)
