#include "net/iur/segments.h"

#include <string.h>

static struct sccp_join *find(struct sccp_segments *segments, uint64_t sender, uint32_t reference)
{
    for (struct sccp_join *join = segments->joins; join < segments->joins + SCCP_MAX_JOINS; join++)
        if (join->open && join->sender == sender && join->reference == reference)
            return join;
    return NULL;
}

struct bytes sccp_join(struct sccp_segments *segments, uint64_t sender, const struct sccp_message *message)
{
    if (!message->segment.present)
        return message->data;

    struct sccp_join *join = find(segments, sender, message->segment.reference);
    if (message->segment.first) {
        if (!join)
            join = &segments->joins[segments->next++ % SCCP_MAX_JOINS];
        segments->lost += join->open;
        join->sender = sender;
        join->reference = message->segment.reference;
        join->size = 0;
    } else if (!join || join->remaining != message->segment.remaining + 1) {
        segments->lost += join != NULL;
        if (join)
            join->open = false;
        return (struct bytes){0};
    }
    memcpy(join->data + join->size, message->data.data, message->data.size);
    join->size += message->data.size;
    join->remaining = message->segment.remaining;
    join->open = join->remaining > 0;
    return (struct bytes){join->data, join->open ? 0 : join->size};
}
