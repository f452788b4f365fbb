/* What is kept about the node itself. */
#include "server/store/messages.h"
#include "server/store/record.h"

static const struct shape_field node_fields[] = {
    SHAPE_NUMBER(struct node_record, last_context),
    SHAPE_NUMBER(struct node_record, frame),
};
static const struct shape node_shape = SHAPE_OF(struct node_record, node_fields);

bool node_record_pack(const struct node_record *node, struct arena *arena, struct record *record)
{
    Tfci__State__Node message = TFCI__STATE__NODE__INIT;
    *record = (struct record){0};
    return stored_message_write(&message, &node_shape, node, arena) &&
           stored_message_pack(&message, arena, &record->message);
}

bool node_record_restore(struct record_reader *reader, const struct record *record, struct error *error)
{
    const void *message = stored_message_unpack(&tfci__state__node__descriptor, record->message, &reader->arena);
    struct node_record node = {0};
    if (record->id || !message || !stored_message_read(message, &node_shape, &node, &reader->arena))
        return false;
    if (node.last_context > MAX_CONTEXT_ID || node.frame < 0 || node.frame > INT64_MAX / 2)
        return false;
    reader->has_node = true;
    return reader->visitor->node(&node, reader->visitor->arg, error);
}
