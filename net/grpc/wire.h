/* gRPC's formats inside HTTP/2: length-prefixed messages, status texts and time-outs. No I/O. */
#pragma once

#include <protobuf-c/protobuf-c.h>

#include "base/arena.h"
#include "net/queue.h"

enum { GRPC_PREFIX_SIZE = 5, GRPC_MAX_STATUS_TEXT = 1024 };

enum grpc_framing { GRPC_FRAMING_MESSAGE, GRPC_FRAMING_PARTIAL, GRPC_FRAMING_COMPRESSED, GRPC_FRAMING_TOO_LARGE };

/* Takes one whole message off the front of `input`. The size of one that is too large is known from its prefix. */
enum grpc_framing grpc_take_message(struct bytes *input, size_t limit, struct bytes *message);

/* `size` is the message's packed size. False without memory. */
bool grpc_put_message(struct byte_queue *output, const void *message, size_t size);

/* NULL if the bytes are no such message, or the arena is exhausted. */
void *grpc_unpack(const ProtobufCMessageDescriptor *type, struct bytes message, struct arena *arena);

/* An arena limit for unpacking: a message of many small fields grows a good deal. */
size_t grpc_unpacked_limit(size_t max_message_bytes);

/* For the grpc-message header. Each cuts the text to fit, and returns `out`. */
char *grpc_encode_text(char *out, size_t size, const char *text);
char *grpc_decode_text(char *out, size_t size, struct bytes value);

/* The grpc-timeout header, rounded up. */
bool grpc_parse_timeout(struct bytes value, uint64_t *ms);
