/* Borrowed bytes, and a growing buffer with a limit. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/macros.h"

struct bytes {
    const uint8_t *data;
    size_t size;
};

/* Start with `struct buffer buffer = {.limit = BYTES}`. Failure sticks, so many appends need one check of `failed`. */
struct buffer {
    size_t limit;
    uint8_t *data;
    size_t size;
    size_t capacity;
    bool failed;
};

/* Adds `size` bytes for the caller to fill in. NULL past the limit or without memory. */
uint8_t *buffer_extend(struct buffer *buffer, size_t size);
bool buffer_append(struct buffer *buffer, const void *data, size_t size);
bool buffer_append_byte(struct buffer *buffer, uint8_t byte);
/* Keeps a NUL after the text, which `size` does not count. */
bool buffer_printf(struct buffer *buffer, const char *format, ...) PRINTF_LIKE(2, 3);

static inline struct bytes buffer_bytes(const struct buffer *buffer)
{
    return (struct bytes){buffer->data, buffer->size};
}

void buffer_clear(struct buffer *buffer);
void buffer_free(struct buffer *buffer);
