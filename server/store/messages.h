/* The messages of state.proto: making them in an arena, and copying a struct's fields to and from them by name. */
#pragma once

#include "base/buffer.h"
#include "model/shape.h"
#include "tfci/state/state.pb-c.h"

/* Each of these returns NULL or false without memory. */
void *stored_message_new(const ProtobufCMessageDescriptor *type, struct arena *arena);
bool stored_message_pack(const void *message, struct arena *arena, struct bytes *packed);
/* Also NULL if the bytes are no such message. */
void *stored_message_unpack(const ProtobufCMessageDescriptor *type, struct bytes packed, struct arena *arena);

/* Fills in the message's fields that the shape names. */
bool stored_message_write(void *message, const struct shape *shape, const void *value, struct arena *arena);
/* `value` starts zeroed. Also false if a number or a list is too large for it. */
bool stored_message_read(const void *message, const struct shape *shape, void *value, struct arena *arena);

/* ---- One field of a message ---- */

void stored_message_set_number(void *message, const ProtobufCFieldDescriptor *field, int64_t number);
/* The bytes are not copied. */
void stored_message_set_bytes(void *message, const ProtobufCFieldDescriptor *field, struct bytes bytes);
/* Gives the field a new, empty message, and returns that. */
void *stored_message_add_child(void *message, const ProtobufCFieldDescriptor *field, struct arena *arena);
/* Gives a repeated field `count` new, empty messages, and returns them. */
void **stored_message_add_children(void *message, const ProtobufCFieldDescriptor *field, size_t count,
                                   struct arena *arena);
/* The field with this name, or NULL. */
const ProtobufCFieldDescriptor *stored_message_field(const void *message, const char *name);
