/*
 * A canonical byte form for plain values: unsigned LEB128 numbers in a fixed order. One function describes a type, and
 * both writes and reads it. State files hold this form, so a change to the order needs a new format version.
 */
#pragma once

#include "base/buffer.h"
#include "model/radio.h"

/* Give `out` to write, or else `in` and `arena` to read. Failure sticks. Writing changes nothing that it is given. */
struct archive {
    struct buffer *out;
    struct bytes in;
    struct arena *arena;
    bool failed;
};

/* Returns the number that was written or read. Reading fails above `max`. */
uint64_t archive_number(struct archive *archive, uint64_t number, uint64_t max);
void archive_field(struct archive *archive, const void *field, size_t size);
/* `items` is the address of the list's pointer, which reading sets. Returns the count. */
size_t archive_items(struct archive *archive, const void *items, size_t count, size_t max, size_t item_size);

#define ARCHIVE(archive, field) archive_field(archive, &(field), sizeof(field))

void archive_config(struct archive *archive, const struct radio_config *config);
