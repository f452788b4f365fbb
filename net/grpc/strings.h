/* protobuf-c hands strings over as C strings, and so would cut one short at a NUL without a word. */
#pragma once

#include <protobuf-c/protobuf-c.h>

#include "base/buffer.h"

/* Returns the first string field, at any depth, that holds a NUL, or NULL. `message` must have unpacked as `type`. */
const ProtobufCFieldDescriptor *grpc_find_string_with_nul(const ProtobufCMessageDescriptor *type, struct bytes message);
