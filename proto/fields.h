/* The generated API, and short ways to fill it in. An optional field NAME lives in a one-member oneof has_NAME. */
#pragma once

#include "base/arena.h"
#include "base/buffer.h"
#include "tfci/v1/tfci.pb-c.h"

/* Sets a member of a oneof, and marks it as the one that is present. */
#define PB_SET(message, field, value)                                                                                  \
    ((message)->field = (value), pb_mark_present(&(message)->base, &(message)->field, #field))
#define PB_HAS(message, field) ((message)->has_##field##_case != 0)

/* An initialised message in the arena, or NULL: PB_NEW(arena, link_id). */
#define PB_NEW(arena, name) pb_new(arena, &tfci__v1__##name##__descriptor)
/* Gives a repeated field `count` initialised messages. False without memory. */
#define PB_NEW_LIST(arena, message, field, count, name)                                                                \
    (((message)->field = pb_new_list(arena, &tfci__v1__##name##__descriptor, count)) &&                                \
     ((message)->n_##field = (count), true))

void pb_mark_present(ProtobufCMessage *message, const void *field, const char *name);
void *pb_new(struct arena *arena, const ProtobufCMessageDescriptor *type);
void *pb_new_list(struct arena *arena, const ProtobufCMessageDescriptor *type, size_t count);

/* The descriptors of this API and of the health and reflection services, as a FileDescriptorSet. */
struct bytes api_descriptor_set(void);
