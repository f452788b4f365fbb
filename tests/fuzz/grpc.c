/* All that a client sends after HTTP/2's preface, to a real server with small limits, over a socket pair. */
#include <event2/event.h>
#include <tfci/v1/tfci.pb-c.h>
#include <unistd.h>

#include "net/grpc/server_parts.h"
#include "tests/fuzz/fuzz.h"

enum { PIECE = 97, LAST_TURNS = 8 };

static const uint8_t descriptor_set[] = {
#include <api.pb.inc>
};

static void echo(struct grpc_rpc call, const void *request, void *arg)
{
    (void)arg;
    grpc_reply(call, request);
}

static void echo_and_hold(struct grpc_rpc call, const void *request, void *arg)
{
    (void)arg;
    if (!grpc_data(call))
        grpc_set_data(call, malloc(1));
    grpc_send(call, request);
}

static void release(void *data, void *arg)
{
    (void)arg;
    free(data);
}

static const struct grpc_method methods[] = {
    {&tfci__v1__codec__descriptor, "Decode", .request = echo},
    {&tfci__v1__codec__descriptor, "EncodeStream", echo_and_hold, .client_streams = true, .cancelled = release},
    {&tfci__v1__links__descriptor, "WatchLinks", echo_and_hold, .cancelled = release},
};

static struct grpc_server *server_new(void)
{
    struct grpc_server_settings settings = grpc_server_default_settings();
    settings.listen = net_address_with_port(&settings.listen, 0);
    settings.max_streams = 3;
    settings.max_message_bytes = 512;
    settings.max_queued_bytes = 128;
    settings.max_connection_bytes = 32 * 1024;
    settings.methods = methods;
    settings.method_count = COUNT_OF(methods);
    settings.descriptor_set = descriptor_set;
    settings.descriptor_set_size = sizeof descriptor_set;
    return grpc_server_new(event_base_new(), &settings, &(struct error){""});
}

static void exchange(struct grpc_server *server, int fd, const void *data, size_t size)
{
    static uint8_t replies[256 * 1024];
    send(fd, data, size, MSG_NOSIGNAL);
    event_base_loop(server->base, EVLOOP_NONBLOCK);
    recv(fd, replies, sizeof replies, 0);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static struct grpc_server *server;
    server = server ? server : server_new();
    int fds[2];
    REQUIRE(server && socketpair(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK, 0, fds) == 0);
    grpc_connection_accept(fds[0], &server->settings.listen, server);

    exchange(server, fds[1], NGHTTP2_CLIENT_MAGIC, NGHTTP2_CLIENT_MAGIC_LEN);
    for (size_t done = 0; done < size; done += PIECE)
        exchange(server, fds[1], data + done, MIN(size - done, PIECE));
    close(fds[1]);
    for (int i = 0; i < LAST_TURNS && server->counters.connections; i++)
        event_base_loop(server->base, EVLOOP_NONBLOCK);
    REQUIRE(server->counters.connections == 0 && server->counters.open_rpcs == 0);

    char text[16];
    grpc_decode_text(text, sizeof text, (struct bytes){data, size});
    grpc_encode_text((char[16]){0}, 16, text);
    return 0;
}
