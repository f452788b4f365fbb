/* Bytes, first in and first out. Start with `{0}`; its owner limits the size. */
#pragma once

#include <stdbool.h>

#include "base/buffer.h"

struct byte_queue {
    struct buffer buffer;
    size_t start;
};

static inline size_t queue_size(const struct byte_queue *queue)
{
    return queue->buffer.size - queue->start;
}

/* Valid until the queue changes, and never NULL. */
static inline struct bytes queue_bytes(const struct byte_queue *queue)
{
    return (struct bytes){queue->buffer.data ? queue->buffer.data + queue->start : (const uint8_t *)"",
                          queue_size(queue)};
}

/* Adds `size` bytes for the caller to fill in. NULL without memory, and then nothing has changed. */
uint8_t *queue_extend(struct byte_queue *queue, size_t size);
bool queue_append(struct byte_queue *queue, const void *data, size_t size);
void queue_drop(struct byte_queue *queue, size_t size);
void queue_free(struct byte_queue *queue);
