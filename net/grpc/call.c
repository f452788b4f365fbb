/* One call on the server: its requests in, its replies and status out. */
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "net/grpc/server_parts.h"
#include "net/grpc/strings.h"
#include "net/timer.h"

enum { HOLD_REQUESTS_AT = 256 * 1024 /* of queued replies */, TURN_NS = 2000000 };

static struct grpc_server *server_of(const struct server_call *call)
{
    return call->connection->server;
}

static nghttp2_session *session_of(const struct server_call *call)
{
    return call->connection->http2.session;
}

static struct server_call *find(struct grpc_call handle)
{
    return handle.server ? map_get(&handle.server->open_calls, handle.id) : NULL;
}

static struct grpc_call handle_of(const struct server_call *call)
{
    return (struct grpc_call){server_of(call), call->id};
}

static void *callback_arg(const struct server_call *call)
{
    return call->route->standard ? server_of(call) : server_of(call)->settings.arg;
}

static void settle_soon(struct server_call *call)
{
    if (!call->unsettled)
        TAILQ_INSERT_TAIL(&call->connection->unsettled, call, unsettled_link);
    call->unsettled = true;
    http2_wants_turn(&call->connection->http2);
}

static void drop(struct server_call *call, struct byte_queue *queue, size_t size)
{
    queue_drop(queue, size);
    call->connection->held_bytes -= size;
}

/* Replies */

/* Returns how many headers it added. */
static size_t status_headers(const struct server_call *call, nghttp2_nv headers[2])
{
    static const char *const numbers[GRPC_CODE_COUNT] = {"0", "1",  "2",  "3",  "4",  "5",  "6",  "7", "8",
                                                         "9", "10", "11", "12", "13", "14", "15", "16"};
    headers[0] = http2_header("grpc-status", numbers[call->code], false);
    if (call->text)
        headers[1] = http2_header("grpc-message", call->text, true);
    return call->text ? 2 : 1;
}

static ssize_t read_output(nghttp2_session *session, int32_t stream, uint8_t *buffer, size_t capacity, uint32_t *flags,
                           nghttp2_data_source *source, void *connection)
{
    (void)connection;
    struct server_call *call = source->ptr;
    size_t size = MIN(capacity, queue_size(&call->output));
    if (size) {
        memcpy(buffer, queue_bytes(&call->output).data, size);
        drop(call, &call->output, size);
    }
    if (queue_size(&call->output))
        return (ssize_t)size;

    if (call->open) {
        if (size && (call->route->method->drained || queue_size(&call->input)))
            settle_soon(call);
        return size ? (ssize_t)size : NGHTTP2_ERR_DEFERRED;
    }
    nghttp2_nv trailers[2];
    *flags |= NGHTTP2_DATA_FLAG_EOF | NGHTTP2_DATA_FLAG_NO_END_STREAM;
    if (nghttp2_submit_trailer(session, stream, trailers, status_headers(call, trailers)) != 0)
        return NGHTTP2_ERR_TEMPORAL_CALLBACK_FAILURE;
    return (ssize_t)size;
}

static void reset_stream(struct server_call *call, uint32_t code)
{
    if (nghttp2_submit_rst_stream(session_of(call), NGHTTP2_FLAG_NONE, call->stream, code) != 0)
        nghttp2_session_terminate_session(session_of(call), NGHTTP2_INTERNAL_ERROR);
}

/* A call that ends with no reply has its status in the only HEADERS frame. */
static void respond(struct server_call *call)
{
    http2_wants_write(&call->connection->http2);
    if (call->responding) {
        nghttp2_session_resume_data(session_of(call), call->stream);
        return;
    }
    call->responding = true;
    const char *status = !call->is_post ? "405" : !call->is_grpc ? "415" : "200";
    nghttp2_nv headers[5] = {http2_header(":status", status, false),
                             http2_header("content-type", "application/grpc", false),
                             http2_header("grpc-accept-encoding", "identity", false)};
    size_t count = call->open ? 3 : 3 + status_headers(call, headers + 3);
    nghttp2_data_provider body = {.source.ptr = call, .read_callback = read_output};
    if (nghttp2_submit_response(session_of(call), call->stream, headers, count, call->open ? &body : NULL) != 0)
        reset_stream(call, NGHTTP2_INTERNAL_ERROR);
}

static void make_stale(struct server_call *call, enum grpc_code code)
{
    map_remove(&server_of(call)->open_calls, call->id);
    server_of(call)->counters.open_calls--;
    call->connection->handled_calls -= call->handled;
    call->open = false;
    call->code = code;
}

PRINTF_LIKE(3, 0) static void end(struct server_call *call, enum grpc_code code, const char *format, va_list arguments)
{
    char text[GRPC_MAX_STATUS_TEXT], encoded[3 * sizeof text];
    vsnprintf(text, sizeof text, format, arguments);
    call->text = text[0] ? strdup(grpc_encode_text(encoded, sizeof encoded, text)) : NULL;
    make_stale(call, code);
    respond(call);
}

void call_abort(struct server_call *call, enum grpc_code code, const char *format, ...)
{
    if (!call->open)
        return;
    va_list arguments;
    va_start(arguments, format);
    end(call, code, format, arguments);
    va_end(arguments);
    call->owes_cancelled = call->handled;
    settle_soon(call);
}

static bool connection_has_room(struct server_call *call, size_t size)
{
    struct grpc_server *server = server_of(call);
    if (call->connection->held_bytes + size <= server->settings.max_connection_bytes)
        return true;
    server->counters.connection_full++;
    call_abort(call, GRPC_RESOURCE_EXHAUSTED, "a connection's requests and replies may take at most %zu bytes at once",
               server->settings.max_connection_bytes);
    return false;
}

static bool send_reply(struct server_call *call, const void *reply)
{
    struct grpc_server *server = server_of(call);
    if (queue_size(&call->output) > server->settings.max_queued_bytes) {
        server->counters.queue_full++;
        call_abort(call, GRPC_RESOURCE_EXHAUSTED, "the client reads too slowly: over %zu bytes of replies are waiting",
                   server->settings.max_queued_bytes);
        return false;
    }
    size_t size = protobuf_c_message_get_packed_size(reply);
    if (!connection_has_room(call, GRPC_PREFIX_SIZE + size))
        return false;
    if (!grpc_put_message(&call->output, reply, size)) {
        call_abort(call, GRPC_RESOURCE_EXHAUSTED, "out of memory");
        return false;
    }
    call->connection->held_bytes += GRPC_PREFIX_SIZE + size;
    respond(call);
    return true;
}

bool grpc_send(struct grpc_call handle, const void *reply)
{
    struct server_call *call = find(handle);
    return call && send_reply(call, reply);
}

void grpc_reply(struct grpc_call handle, const void *reply)
{
    struct server_call *call = find(handle);
    if (call && send_reply(call, reply))
        make_stale(call, GRPC_OK);
}

void grpc_finish(struct grpc_call handle)
{
    struct server_call *call = find(handle);
    if (call) {
        make_stale(call, GRPC_OK);
        respond(call);
    }
}

void grpc_fail(struct grpc_call handle, enum grpc_code code, const char *format, ...)
{
    struct server_call *call = find(handle);
    if (!call)
        return;
    va_list arguments;
    va_start(arguments, format);
    end(call, code, format, arguments);
    va_end(arguments);
}

bool grpc_is_open(struct grpc_call handle)
{
    return find(handle) != NULL;
}

size_t grpc_queued_bytes(struct grpc_call handle)
{
    const struct server_call *call = find(handle);
    return call ? queue_size(&call->output) : 0;
}

const char *grpc_peer_name(struct grpc_call handle)
{
    const struct server_call *call = find(handle);
    return call ? call->connection->peer.text : "";
}

void grpc_set_data(struct grpc_call handle, void *data)
{
    struct server_call *call = find(handle);
    if (call)
        call->data = data;
}

void *grpc_data(struct grpc_call handle)
{
    const struct server_call *call = find(handle);
    return call ? call->data : NULL;
}

/* Requests */

static bool admit(struct server_call *call)
{
    struct grpc_server *server = server_of(call);
    if (!call->handled && call->connection->handled_calls >= server->settings.max_streams) {
        server->counters.too_many_streams++;
        call_abort(call, GRPC_RESOURCE_EXHAUSTED, "a connection may have at most %zu calls open",
                   server->settings.max_streams);
    }
    return call->open;
}

static void dispatch(struct server_call *call, struct bytes message)
{
    if (!admit(call))
        return;
    struct grpc_connection *connection = call->connection;
    if (!connection->busy_since_ns)
        connection->busy_since_ns = net_now_ns();
    struct arena *arena = &server_of(call)->request_arena;
    const void *request = grpc_unpack(call->route->input, message, arena);
    const ProtobufCFieldDescriptor *cut = request ? grpc_find_string_with_nul(call->route->input, message) : NULL;
    if (cut) {
        /* Every string of the standard services is a name to look up, and nothing has such a name. */
        call_abort(call, call->route->standard ? GRPC_NOT_FOUND : GRPC_INVALID_ARGUMENT,
                   "%s: text may not hold a NUL character", cut->name);
    } else if (request) {
        connection->handled_calls += !call->handled;
        call->handled = true;
        call->route->method->request(handle_of(call), request, callback_arg(call));
    } else if (arena->exhausted) {
        server_of(call)->counters.oversized++;
        call_abort(call, GRPC_RESOURCE_EXHAUSTED, "the request has too many fields: send it in parts");
    } else {
        call_abort(call, GRPC_INTERNAL, "the request is not a valid %s", call->route->input->name);
    }
    arena_reset(arena);
    connection->overtime = net_now_ns() - connection->busy_since_ns > TURN_NS;
}

static bool holds_requests(const struct server_call *call)
{
    return call->route->method->client_streams &&
           queue_size(&call->output) > MIN(server_of(call)->settings.max_queued_bytes / 2, HOLD_REQUESTS_AT);
}

/*
 * Dispatches the whole messages at the front of `input`. Returns false if it held any back for lack of room or time.
 * A method that takes one request gets it only when the client has finished, so a call with two changes nothing.
 */
static bool take_messages(struct server_call *call, struct bytes *input)
{
    size_t limit = server_of(call)->settings.max_message_bytes;
    while (call->open && input->size) {
        if (holds_requests(call))
            return false;
        if (call->connection->overtime) {
            settle_soon(call);
            return false;
        }
        bool takes_one = !call->route->method->client_streams;
        struct bytes message, rest = *input;
        switch (grpc_take_message(&rest, limit, &message)) {
        case GRPC_FRAMING_PARTIAL:
            return true;
        case GRPC_FRAMING_MESSAGE:
            if (takes_one && rest.size) {
                call_abort(call, GRPC_UNIMPLEMENTED, "%s takes one request, not several", call->route->path);
                break;
            }
            if (takes_one && !call->requests_ended)
                return true;
            *input = rest;
            dispatch(call, message);
            break;
        case GRPC_FRAMING_COMPRESSED:
            if (call->names_compression)
                call_abort(call, GRPC_UNIMPLEMENTED,
                           "compressed requests are not supported: use the encoding identity");
            else
                call_abort(call, GRPC_INTERNAL, "the request is flagged as compressed, but has no grpc-encoding");
            break;
        case GRPC_FRAMING_TOO_LARGE:
            server_of(call)->counters.oversized++;
            call_abort(call, GRPC_RESOURCE_EXHAUSTED, "the request has %zu bytes, and the limit is %zu", message.size,
                       limit);
            break;
        }
    }
    return true;
}

static void conclude_requests(struct server_call *call)
{
    if (queue_size(&call->input))
        call_abort(call, GRPC_INTERNAL, "the last request is cut short");
    else if (call->route->method->client_streams)
        call_abort(call, GRPC_OK, "%s", "");
    else if (!call->handled)
        call_abort(call, GRPC_UNIMPLEMENTED, "the call has no request");
}

static void take_queued(struct server_call *call)
{
    struct bytes rest = queue_bytes(&call->input);
    bool caught_up = take_messages(call, &rest);
    drop(call, &call->input, queue_size(&call->input) - (call->open ? rest.size : 0));
    if (!call->open || !caught_up)
        return;
    if (call->requests_ended)
        conclude_requests(call);
    else if (call->withheld_window)
        nghttp2_session_consume_stream(session_of(call), call->stream, call->withheld_window);
    call->withheld_window = 0;
}

void call_take_data(struct server_call *call, struct bytes data, bool is_last)
{
    call->requests_ended = is_last;
    call->withheld_window += data.size;
    if (queue_size(&call->input) == 0)
        take_messages(call, &data); /* most requests need no copy */
    if (!call->open || !connection_has_room(call, data.size))
        return;
    if (!queue_append(&call->input, data.data, data.size)) {
        call_abort(call, GRPC_RESOURCE_EXHAUSTED, "out of memory");
        return;
    }
    call->connection->held_bytes += data.size;
    take_queued(call);
}

void call_end_requests(struct server_call *call)
{
    call->requests_ended = true;
    if (call->open)
        take_queued(call);
}

/* Headers */

static void on_deadline(int fd, short what, void *arg)
{
    (void)fd, (void)what;
    struct server_call *call = arg;
    server_of(call)->counters.deadlines_exceeded += call->open;
    call_abort(call, GRPC_DEADLINE_EXCEEDED, "the call's deadline has passed");
    if (queue_size(&call->output)) {
        reset_stream(call, NGHTTP2_CANCEL);
        http2_wants_write(&call->connection->http2);
    }
}

static bool is_grpc_content(struct bytes type)
{
    return http2_is(type, "application/grpc") || http2_is(type, "application/grpc+proto") ||
           http2_is((struct bytes){type.data, MIN(type.size, strlen("application/grpc;"))}, "application/grpc;");
}

void call_take_header(struct server_call *call, struct bytes name, struct bytes value)
{
    uint64_t ms;
    if (http2_is(name, ":path")) {
        call->route = grpc_find_route(server_of(call), value);
    } else if (http2_is(name, ":method")) {
        call->is_post = http2_is(value, "POST");
    } else if (http2_is(name, "content-type")) {
        call->is_grpc = is_grpc_content(value);
    } else if (http2_is(name, "grpc-encoding")) {
        call->names_compression = !http2_is(value, "identity");
    } else if (http2_is(name, "grpc-timeout") && !call->deadline && grpc_parse_timeout(value, &ms)) {
        call->deadline = evtimer_new(server_of(call)->base, on_deadline, call);
        if (call->deadline)
            net_timer_start(call->deadline, ms);
    }
}

void call_end_headers(struct server_call *call)
{
    if (!call->is_post || !call->is_grpc)
        call_abort(call, GRPC_INTERNAL, "this is a gRPC server: POST with the content type application/grpc");
    else if (!call->route)
        call_abort(call, GRPC_UNIMPLEMENTED, "there is no such method");
}

/* Life cycle */

struct server_call *call_new(struct grpc_connection *connection, int32_t stream)
{
    struct grpc_server *server = connection->server;
    struct server_call *call = malloc(sizeof *call);
    if (!call || !map_put(&server->open_calls, ++server->last_id, call)) {
        free(call);
        return NULL;
    }
    *call = (struct server_call){
        .connection = connection, .id = server->last_id, .stream = stream, .started_ns = net_now_ns(), .open = true};
    LIST_INSERT_HEAD(&connection->calls, call, link);
    server->counters.calls++;
    server->counters.open_calls++;
    return call;
}

void call_settle(struct server_call *call)
{
    if (call->unsettled)
        TAILQ_REMOVE(&call->connection->unsettled, call, unsettled_link);
    call->unsettled = false;

    if (call->owes_cancelled && call->route->method->cancelled)
        call->route->method->cancelled(call->data, callback_arg(call));
    call->owes_cancelled = false;

    if (call->open)
        take_queued(call);
    else
        drop(call, &call->input, queue_size(&call->input));
    if (call->open && call->responding && queue_size(&call->output) == 0 && call->route->method->drained)
        call->route->method->drained(handle_of(call), call->data, callback_arg(call));
}

void call_free(struct server_call *call)
{
    struct grpc_server *server = server_of(call);
    if (call->open) {
        make_stale(call, GRPC_CANCELLED);
        call->owes_cancelled = call->handled;
    }
    call_settle(call);
    if (server->settings.observe && call->route && !call->route->standard)
        server->settings.observe(call->route->method, call->code, (double)(net_now_ns() - call->started_ns) * 1e-9,
                                 server->settings.arg);

    call->connection->held_bytes -= queue_size(&call->output);
    LIST_REMOVE(call, link);
    net_event_free(call->deadline);
    queue_free(&call->input);
    queue_free(&call->output);
    free(call->text);
    free(call);
}
