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
    Tfci__State__Measuring standing = TFCI__STATE__MEASURING__INIT;
    struct measuring measuring = measuring_of_standing(&node->standing);
    if (node->standing.count) {
        message.standing = &standing;
        if (!stored_message_write(&standing, &measuring_shape, &measuring, arena))
            return false;
    }
    return stored_message_write(&message, &node_shape, node, arena) &&
           stored_message_pack(&message, arena, &record->message);
}

static bool read_standing(const void *message, struct standing_measurements *standing, struct arena *arena)
{
    struct measuring measuring = {0};
    if (!stored_message_read(message, &measuring_shape, &measuring, arena) || !measuring_is_sound(&measuring, true) ||
        measuring.measurements.count > MAX_STANDING_MEASUREMENTS)
        return false;
    for (size_t i = 0; i < measuring.measurements.count; i++) {
        const struct measurement *measurement = &measuring.measurements.items[i];
        if (measurement->tracks.count || !measurement->is_inherited)
            return false;
        standing->items[standing->count] = *measurement;
        standing->items[standing->count++].tracks.items = NULL;
    }
    return true;
}

bool node_record_restore(struct record_reader *reader, const struct record *record, struct error *error)
{
    const Tfci__State__Node *message =
        stored_message_unpack(&tfci__state__node__descriptor, record->message, &reader->arena);
    struct node_record node = {0};
    if (record->id || !message || !stored_message_read(message, &node_shape, &node, &reader->arena))
        return false;
    if (node.last_context > MAX_CONTEXT_ID || node.frame < 0 || node.frame > INT64_MAX / 2)
        return false;
    if (message->standing && !read_standing(message->standing, &node.standing, &reader->arena))
        return false;
    reader->has_node = true;
    return reader->visitor->node(&node, reader->visitor->arg, error);
}
