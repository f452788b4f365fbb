/* What `pdu decode` and `pdu encode` read: a file, or standard input. */
#pragma once

#include <stdio.h>

#include "base/buffer.h"
#include "base/error.h"

enum { PDU_TEXT_LIMIT = 64 << 20, PDU_ARENA_LIMIT = 256 << 20 };

/* `path` may be "-". */
FILE *input_open(const char *path, struct error *error);
/* Reads to the end, less any byte-order mark, and puts a NUL after it. Closes the file. */
bool input_read(FILE *file, struct buffer *text, struct error *error);
