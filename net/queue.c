#include "net/queue.h"

#include <string.h>

enum { KEPT_CAPACITY = 512 * 1024 }; /* an emptied queue gives back anything larger */

uint8_t *queue_extend(struct byte_queue *queue, size_t size)
{
    queue->buffer.limit = SIZE_MAX / 2;
    queue->buffer.failed = false;
    return buffer_extend(&queue->buffer, size);
}

bool queue_append(struct byte_queue *queue, const void *data, size_t size)
{
    if (size == 0)
        return true;
    uint8_t *room = queue_extend(queue, size);
    if (room)
        memcpy(room, data, size);
    return room != NULL;
}

void queue_drop(struct byte_queue *queue, size_t size)
{
    queue->start += size;
    size_t left = queue_size(queue);
    if (left == 0 && queue->buffer.capacity > KEPT_CAPACITY) {
        queue_free(queue);
    } else if (queue->start > left) {
        memcpy(queue->buffer.data, queue->buffer.data + queue->start, left);
        queue->buffer.size = left;
        queue->start = 0;
    }
}

void queue_free(struct byte_queue *queue)
{
    buffer_free(&queue->buffer);
    queue->start = 0;
}
