/* One client's connection: hands nghttp2's events to its RPCs, and closes it when it is idle. */
#include <stdlib.h>

#include "base/log.h"
#include "net/grpc/server_parts.h"
#include "net/socket.h"
#include "net/timer.h"

enum { MAX_HEADER_BYTES = 16 * 1024 };

static struct grpc_connection *connection_of(struct http2 *http2)
{
    return CONTAINER_OF(http2, struct grpc_connection, http2);
}

static bool is_request(const nghttp2_frame *frame)
{
    return frame->hd.type == NGHTTP2_HEADERS && frame->headers.cat == NGHTTP2_HCAT_REQUEST;
}

static bool ends_stream(const nghttp2_frame *frame)
{
    return (frame->hd.type == NGHTTP2_HEADERS || frame->hd.type == NGHTTP2_DATA) &&
           frame->hd.flags & NGHTTP2_FLAG_END_STREAM;
}

static int on_begin_frame(nghttp2_session *session, const nghttp2_frame_hd *header, void *arg)
{
    (void)session;
    struct grpc_connection *connection = arg;
    connection->frame_size = header->length;
    return 0;
}

static int on_begin_headers(nghttp2_session *session, const nghttp2_frame *frame, void *connection)
{
    if (!is_request(frame))
        return 0;
    struct server_rpc *rpc = server_rpc_new(connection, frame->hd.stream_id);
    if (!rpc)
        return NGHTTP2_ERR_TEMPORAL_CALLBACK_FAILURE;
    return nghttp2_session_set_stream_user_data(session, frame->hd.stream_id, rpc);
}

static int on_header(nghttp2_session *session, const nghttp2_frame *frame, const uint8_t *name, size_t name_size,
                     const uint8_t *value, size_t value_size, uint8_t flags, void *connection)
{
    (void)flags, (void)connection;
    struct server_rpc *rpc = nghttp2_session_get_stream_user_data(session, frame->hd.stream_id);
    if (rpc && is_request(frame))
        server_rpc_take_header(rpc, (struct bytes){name, name_size}, (struct bytes){value, value_size});
    return 0;
}

/* The connection's window is given back at once, so that an RPC that is held back stalls no other. */
static int on_data(nghttp2_session *session, uint8_t flags, int32_t stream, const uint8_t *data, size_t size, void *arg)
{
    const struct grpc_connection *connection = arg;
    struct server_rpc *rpc = nghttp2_session_get_stream_user_data(session, stream);
    /* A frame may come in several parts, each with the frame's flags. */
    bool is_last = (flags & NGHTTP2_FLAG_END_STREAM) && size == connection->frame_size;
    if (rpc && rpc->open)
        server_rpc_take_data(rpc, (struct bytes){data, size}, is_last);
    return nghttp2_session_consume_connection(session, size) == 0 ? 0 : NGHTTP2_ERR_CALLBACK_FAILURE;
}

static void watch_idleness(struct grpc_connection *connection, uint64_t idle_ms)
{
    unsigned timeout_ms = connection->server->settings.idle_timeout_ms;
    if (timeout_ms)
        net_timer_start(connection->timer, timeout_ms - idle_ms);
    else
        event_del(connection->timer);
}

static int on_frame_received(nghttp2_session *session, const nghttp2_frame *frame, void *arg)
{
    struct grpc_connection *connection = arg;
    if (!connection->greeted) {
        connection->greeted = true;
        watch_idleness(connection, 0);
    }
    struct server_rpc *rpc = nghttp2_session_get_stream_user_data(session, frame->hd.stream_id);
    if (rpc && is_request(frame))
        server_rpc_end_headers(rpc);
    if (rpc && ends_stream(frame))
        server_rpc_end_requests(rpc);
    return 0;
}

/* A client that is still sending is asked to stop (RFC 9113 8.1). */
static int on_frame_sent(nghttp2_session *session, const nghttp2_frame *frame, void *connection)
{
    (void)connection;
    if (ends_stream(frame) && nghttp2_session_get_stream_remote_close(session, frame->hd.stream_id) == 0)
        nghttp2_submit_rst_stream(session, NGHTTP2_FLAG_NONE, frame->hd.stream_id, NGHTTP2_NO_ERROR);
    return 0;
}

static int on_stream_closed(nghttp2_session *session, int32_t stream, uint32_t code, void *connection)
{
    (void)code, (void)connection;
    struct server_rpc *rpc = nghttp2_session_get_stream_user_data(session, stream);
    if (rpc)
        server_rpc_free(rpc);
    return 0;
}

static nghttp2_session *session_new(struct grpc_connection *connection)
{
    nghttp2_session *session = NULL;
    nghttp2_session_callbacks *callbacks = NULL;
    nghttp2_option *options = NULL;
    if (nghttp2_session_callbacks_new(&callbacks) == 0 && nghttp2_option_new(&options) == 0) {
        nghttp2_session_callbacks_set_on_begin_frame_callback(callbacks, on_begin_frame);
        nghttp2_session_callbacks_set_on_begin_headers_callback(callbacks, on_begin_headers);
        nghttp2_session_callbacks_set_on_header_callback(callbacks, on_header);
        nghttp2_session_callbacks_set_on_data_chunk_recv_callback(callbacks, on_data);
        nghttp2_session_callbacks_set_on_frame_recv_callback(callbacks, on_frame_received);
        nghttp2_session_callbacks_set_on_frame_send_callback(callbacks, on_frame_sent);
        nghttp2_session_callbacks_set_on_stream_close_callback(callbacks, on_stream_closed);
        nghttp2_option_set_no_auto_window_update(options, 1);
        nghttp2_option_set_no_closed_streams(options, 1);
        /* RPCs check the few headers that they use, and none is passed on or logged. */
        nghttp2_option_set_no_http_messaging(options, 1);
        if (nghttp2_session_server_new2(&session, callbacks, connection, options) != 0)
            session = NULL;
    }
    nghttp2_session_callbacks_del(callbacks);
    nghttp2_option_del(options);
    return session;
}

static void connection_free(struct grpc_connection *connection)
{
    while (!LIST_EMPTY(&connection->rpcs))
        server_rpc_free(LIST_FIRST(&connection->rpcs));
    http2_stop(&connection->http2);
    net_event_free(connection->timer);
    connection->server->counters.connections--;
    LIST_REMOVE(connection, entry);
    free(connection);
}

void grpc_connection_close(struct grpc_connection *connection, const char *reason)
{
    struct server_rpc *rpc;
    LIST_FOREACH (rpc, &connection->rpcs, entry)
        server_rpc_abort(rpc, GRPC_UNAVAILABLE, "%s", reason);
    http2_say_goodbye(&connection->http2);
    connection_free(connection);
}

static void settle(struct http2 *http2)
{
    struct grpc_connection *connection = connection_of(http2);
    connection->active_ms = net_now_ms();
    connection->busy_since_ns = 0;
    connection->overtime = false;
    while (!TAILQ_EMPTY(&connection->unsettled) && !connection->overtime)
        server_rpc_settle(TAILQ_FIRST(&connection->unsettled));

    /* While RPCs wait, new ones queue behind them. */
    connection->busy_since_ns = 0;
    connection->overtime = !TAILQ_EMPTY(&connection->unsettled);
    if (connection->overtime)
        http2_wants_turn(http2);
}

static void on_ended(struct http2 *http2, const char *reason)
{
    struct grpc_connection *connection = connection_of(http2);
    if (reason && !connection->greeted) {
        connection->server->counters.handshake_failures++;
        log_warning(&(struct log_scope){.peer = connection->peer.text}, "gRPC handshake failed: %s", reason);
    }
    connection_free(connection);
}

static bool waits_for_us(const struct grpc_connection *connection)
{
    const struct server_rpc *rpc;
    LIST_FOREACH (rpc, &connection->rpcs, entry)
        if (rpc->open && rpc->requests_ended && queue_size(&rpc->output) == 0)
            return !connection->http2.blocked;
    return false;
}

static void on_timer(int fd, short what, void *arg)
{
    (void)fd, (void)what;
    struct grpc_connection *connection = arg;
    uint64_t idle_ms = waits_for_us(connection) ? 0 : net_now_ms() - connection->active_ms;
    if (!connection->greeted) {
        on_ended(&connection->http2, "it took too long");
    } else if (idle_ms < connection->server->settings.idle_timeout_ms) {
        watch_idleness(connection, idle_ms);
    } else {
        connection->server->counters.idle_closed++;
        grpc_connection_close(connection, "the connection was idle for too long");
    }
}

static bool start(struct grpc_connection *connection)
{
    struct grpc_server *server = connection->server;
    /* Clients queue silently at the HTTP/2 limit. It is higher than ours, so that they get a clear refusal instead. */
    const nghttp2_settings_entry settings[] = {
        {NGHTTP2_SETTINGS_MAX_CONCURRENT_STREAMS, (uint32_t)MIN(2 * server->settings.max_streams, INT32_MAX)},
        {NGHTTP2_SETTINGS_INITIAL_WINDOW_SIZE, HTTP2_STREAM_WINDOW},
        {NGHTTP2_SETTINGS_MAX_HEADER_LIST_SIZE, MAX_HEADER_BYTES},
    };
    connection->timer = evtimer_new(server->base, on_timer, connection);
    connection->http2.session = session_new(connection);
    connection->http2.tls = server->tls ? tls_session(server->tls, NULL) : NULL;
    if (!connection->timer || (server->tls && !connection->http2.tls))
        return false;
    net_timer_start(connection->timer, server->settings.handshake_timeout_ms);
    return http2_start(&connection->http2, server->base, settings, COUNT_OF(settings));
}

void grpc_connection_accept(int fd, const struct net_address *peer, void *arg)
{
    static const struct http2_owner owner = {.settle = settle, .ended = on_ended, .pushes_back = true};
    struct grpc_server *server = arg;
    bool full = server->counters.connections >= server->settings.max_connections;
    if (full) {
        server->counters.too_many_connections++;
        log_warning(&(struct log_scope){.peer = net_address_name(peer).text},
                    "gRPC connection refused: the limit of %zu connections is reached",
                    server->settings.max_connections);
    }
    struct grpc_connection *connection = full ? NULL : malloc(sizeof *connection);
    if (!connection) {
        socket_close(fd);
        return;
    }
    *connection = (struct grpc_connection){
        .http2 = {.owner = &owner, .fd = fd}, .server = server, .peer = net_address_name(peer)};
    TAILQ_INIT(&connection->unsettled);
    LIST_INSERT_HEAD(&server->connections, connection, entry);
    server->counters.connections++;
    if (!start(connection))
        connection_free(connection);
}
