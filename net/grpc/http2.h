/* Moves bytes between a TCP socket and an nghttp2 session, through TLS if there is any. For both ends. */
#pragma once

#include <nghttp2/nghttp2.h>
#include <string.h>

#include "net/grpc/tls.h"
#include "net/queue.h"

enum { HTTP2_STREAM_WINDOW = 256 * 1024, HTTP2_CONNECTION_WINDOW = 4 * 1024 * 1024 };

struct event_base;
struct http2;

struct http2_owner {
    /* Optional. Runs in each turn, outside nghttp2, after reading and before writing. */
    void (*settle)(struct http2 *http2);
    /* The connection is over; call http2_stop(). `reason` is NULL if it ended in good order. */
    void (*ended)(struct http2 *http2, const char *reason);
    /* Stop reading while the peer does. Only one end may. */
    bool pushes_back;
};

struct http2 {
    const struct http2_owner *owner;
    int fd;
    SSL *tls; /* or NULL */
    nghttp2_session *session;
    struct event *readable;
    struct event *writable;
    struct event *later;
    struct byte_queue output;
    bool blocked;
    bool will_write; /* this turn has yet to write */
    struct error failure;
};

/* Set the first four members, and zero the rest. On failure too, http2_stop() must follow. */
bool http2_start(struct http2 *http2, struct event_base *base, const nghttp2_settings_entry *settings, size_t count);

/* Says goodbye if that can be done without waiting. Runs nghttp2's callbacks, so not from inside one. */
void http2_say_goodbye(struct http2 *http2);

/* Frees what the first four members name too. Makes no callbacks. */
void http2_stop(struct http2 *http2);

/* There is something to write. */
void http2_wants_write(struct http2 *http2);

/* Asks for another turn, after other connections have had theirs. */
void http2_wants_turn(struct http2 *http2);

/* The name must be static, and so must the value unless it is copied. */
static inline nghttp2_nv http2_header(const char *name, const char *value, bool copy_value)
{
    return (nghttp2_nv){(uint8_t *)name, (uint8_t *)value, strlen(name), strlen(value),
                        NGHTTP2_NV_FLAG_NO_COPY_NAME | (copy_value ? 0 : NGHTTP2_NV_FLAG_NO_COPY_VALUE)};
}

static inline bool http2_is(struct bytes text, const char *expected)
{
    return text.size == strlen(expected) && memcmp(text.data, expected, text.size) == 0;
}
