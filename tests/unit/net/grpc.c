/* Our client against our server. The end-to-end tests bring grpcio and grpcurl. */
#include <grpc/health/v1/health.pb-c.h>
#include <stdio.h>
#include <tfci/v1/tfci.pb-c.h>

#include "net/grpc/client.h"
#include "net/grpc/server.h"
#include "net/grpc/wire.h"
#include "tests/unit/net/support.h"

static struct event_base *base;
static struct grpc_server_settings settings;
static struct grpc_server *server;
static struct grpc_client *client;
static struct arena arena = {.limit = 16 << 20};
static struct error error;
static struct grpc_rpc held;
static unsigned held_count, cancelled_count, events_left, observed[GRPC_CODE_COUNT];

static void count_soft(struct grpc_rpc call, const void *message, void *arg)
{
    (void)arg;
    const Tfci__V1__DecodeRequest *request = message;
    Tfci__V1__DecodeResponse reply = TFCI__V1__DECODE_RESPONSE__INIT;
    reply.n_tfci = 1;
    reply.tfci = &(uint32_t){(uint32_t)request->soft.len};
    if (request->soft.len)
        grpc_reply(call, &reply);
    else
        grpc_fail(call, GRPC_NOT_FOUND, " 100%% \xc3\xa9\n");
}

static void hold(struct grpc_rpc call, const void *request, void *arg)
{
    (void)request, (void)arg;
    held = call;
    held_count++;
}

static void send_event(struct grpc_rpc call, void *data, void *arg)
{
    (void)data, (void)arg;
    if (events_left--)
        grpc_send(call, &(Tfci__V1__LinkEvent)TFCI__V1__LINK_EVENT__INIT);
    else
        grpc_finish(call);
}

static void start_events(struct grpc_rpc call, const void *request, void *arg)
{
    (void)request;
    send_event(call, NULL, arg);
}

static void count_cancelled(void *data, void *arg)
{
    (void)data, (void)arg;
    cancelled_count++;
}

static void observe(const struct grpc_method *method, enum grpc_code code, double seconds, void *arg)
{
    (void)method, (void)seconds, (void)arg;
    observed[code]++;
}

static const struct grpc_method methods[] = {
    {&tfci__v1__codec__descriptor, "Decode", .request = count_soft},
    {&tfci__v1__links__descriptor, "GetLink", .request = hold, .cancelled = count_cancelled},
    {&tfci__v1__links__descriptor, "WatchLinks", .request = start_events, .drained = send_event},
};

static void set_up(void)
{
    base = event_base_new();
    settings = grpc_server_default_settings();
    settings.listen = address_of("127.0.0.1:0");
    settings.methods = methods;
    settings.method_count = COUNT_OF(methods);
    settings.observe = observe;
}

static void tear_down(void)
{
    grpc_client_free(client);
    grpc_server_free(server);
    arena_free(&arena);
    event_base_free(base);
}

TestSuite(grpc, .init = set_up, .fini = tear_down);

static void start_with(struct grpc_client_settings client_settings)
{
    server = server ? server : grpc_server_new(base, &settings, &error);
    cr_assert(server, "%s", error.text);
    settings.listen = grpc_server_address(server);
    struct net_name target = net_address_name(&settings.listen);
    client_settings.target = target.text;
    grpc_client_free(client);
    client = grpc_client_new(base, &client_settings, &error);
    cr_assert(client, "%s", error.text);
}

static void start(void)
{
    start_with(grpc_client_default_settings());
}

static enum grpc_code decode(size_t size)
{
    Tfci__V1__DecodeRequest request = TFCI__V1__DECODE_REQUEST__INIT;
    request.soft = (ProtobufCBinaryData){size, arena_alloc(&arena, size)};
    void *reply;
    enum grpc_code code = grpc_client_wait(
        client, &(struct grpc_request){&tfci__v1__codec__descriptor, "Decode", &request, 0}, &arena, &reply, &error);
    cr_assert(code != GRPC_OK || ((Tfci__V1__DecodeResponse *)reply)->tfci[0] == size);
    return code;
}

struct outcome {
    unsigned replies;
    bool done;
    enum grpc_code code;
};

static void count_reply(const void *reply, void *outcome)
{
    (void)reply;
    ((struct outcome *)outcome)->replies++;
}

static void keep_code(enum grpc_code code, const char *text, void *arg)
{
    struct outcome *outcome = arg;
    *outcome = (struct outcome){outcome->replies, true, code};
    error_set(&error, "%s", text);
}

/* An empty message is valid as any type. */
static uint64_t call(const ProtobufCServiceDescriptor *service, const char *method, unsigned timeout_ms,
                     struct outcome *outcome)
{
    Tfci__V1__GetStatusRequest empty = TFCI__V1__GET_STATUS_REQUEST__INIT;
    return grpc_client_start(client, &(struct grpc_request){service, method, &empty, timeout_ms},
                             &(struct grpc_reply_handler){count_reply, keep_code}, outcome);
}

Test(grpc, takes_requests_up_to_the_limit)
{
    start();
    cr_expect(decode(1) == GRPC_OK && decode(settings.max_message_bytes - 5) == GRPC_OK);
    cr_expect_eq(decode(settings.max_message_bytes - 4), GRPC_RESOURCE_EXHAUSTED);
    cr_expect_str_eq(error.text, "the request has 4194305 bytes, and the limit is 4194304");
    cr_expect(decode(2) == GRPC_OK && observed[GRPC_OK] == 3 && grpc_server_counters(server)->oversized == 1);
}

Test(grpc, a_status_text_arrives_as_it_was)
{
    start();
    cr_expect_eq(decode(0), GRPC_NOT_FOUND);
    cr_expect_str_eq(error.text, " 100% \xc3\xa9\n");
    struct outcome outcome = {0};
    call(&tfci__v1__node__descriptor, "GetStatus", 0, &outcome);
    RUN_UNTIL(base, outcome.done);
    cr_expect_eq(outcome.code, GRPC_UNIMPLEMENTED);
}

Test(grpc, a_handle_goes_stale_when_the_client_cancels_or_the_deadline_passes)
{
    start();
    struct outcome outcome = {0};
    uint64_t id = call(&tfci__v1__links__descriptor, "GetLink", 0, &outcome);
    RUN_UNTIL(base, held_count);
    cr_assert(grpc_is_open(held));
    grpc_client_cancel(client, id);
    RUN_UNTIL(base, cancelled_count);
    cr_expect_not(outcome.done || grpc_send(held, &(Tfci__V1__Link)TFCI__V1__LINK__INIT));

    call(&tfci__v1__links__descriptor, "GetLink", 20, &outcome);
    RUN_UNTIL(base, outcome.done && cancelled_count == held_count);
    cr_expect_eq(outcome.code, GRPC_DEADLINE_EXCEEDED);
}

Test(grpc, a_long_stream_goes_on_as_it_drains)
{
    start();
    events_left = 300;
    struct outcome outcome = {0};
    call(&tfci__v1__links__descriptor, "WatchLinks", 0, &outcome);
    RUN_UNTIL(base, outcome.done);
    cr_expect(outcome.code == GRPC_OK && outcome.replies == 300);
}

Test(grpc, a_full_queue_ends_its_call_and_too_many_calls_are_refused)
{
    settings.max_queued_bytes = 100;
    settings.max_streams = 1;
    start();
    struct outcome outcome = {0};
    call(&tfci__v1__links__descriptor, "GetLink", 0, &outcome);
    cr_expect_eq(decode(1), GRPC_RESOURCE_EXHAUSTED);

    unsigned sent = 0;
    while (grpc_send(held, &(Tfci__V1__Link)TFCI__V1__LINK__INIT))
        sent++;
    cr_expect_eq(cancelled_count, 0);
    RUN_UNTIL(base, outcome.done);
    cr_expect(outcome.code == GRPC_RESOURCE_EXHAUSTED && outcome.replies == sent && cancelled_count == 1);
    cr_expect_eq(decode(1), GRPC_OK);
}

Test(grpc, shutting_down_ends_calls_and_the_client_reconnects)
{
    start();
    struct outcome outcome = {0};
    call(&grpc__health__v1__health__descriptor, "Watch", 0, &outcome);
    RUN_UNTIL(base, outcome.replies == 1);
    grpc_server_set_serving(server, false);
    grpc_server_free(server);
    RUN_UNTIL(base, outcome.done);
    cr_expect(outcome.code == GRPC_UNAVAILABLE && outcome.replies == 2);
    cr_expect_str_eq(error.text, "the server is shutting down");

    server = grpc_server_new(base, &settings, &error);
    cr_expect_eq(decode(1), GRPC_OK, "%s", error.text);
    /* This time the client has not yet read the goodbye when it makes its call. */
    grpc_server_free(server);
    server = grpc_server_new(base, &settings, &error);
    cr_expect_eq(decode(1), GRPC_OK, "%s", error.text);

    grpc_server_free(server);
    server = NULL;
    cr_expect_eq(decode(1), GRPC_UNAVAILABLE);
    cr_expect(strstr(error.text, "Connection refused"), "%s", error.text);
}

Test(grpc, tls_checks_both_ends)
{
    const char *certificate = scratch_file(), *key = scratch_file();
    output_of("openssl req -x509 -newkey ed25519 -nodes -subj /CN=test -addext subjectAltName=IP:127.0.0.1 -out %s "
              "-keyout %s 2>&1",
              certificate, key);
    settings.tls_certificate = settings.tls_client_ca = certificate;
    settings.tls_key = key;
    struct grpc_client_settings tls = grpc_client_default_settings();
    start_with(tls);
    cr_expect(decode(1) == GRPC_UNAVAILABLE && strstr(error.text, "TLS"), "%s", error.text);
    tls.tls_ca = certificate;
    start_with(tls);
    cr_expect(decode(1) == GRPC_UNAVAILABLE && strstr(error.text, "certificate required"), "%s", error.text);
    tls.tls_certificate = certificate;
    tls.tls_key = key;
    start_with(tls);
    cr_expect_eq(decode(1 << 20), GRPC_OK, "%s", error.text);
    tls.tls_server_name = "other.test";
    start_with(tls);
    cr_expect(decode(1) == GRPC_UNAVAILABLE && strstr(error.text, "mismatch"), "%s", error.text);
}

Test(grpc, reads_time_outs)
{
    static const struct {
        const char *text;
        uint64_t ms; /* 0 if it is refused */
    } rows[] = {{"1n", 1},         {"1500u", 2}, {"7m", 7}, {"2S", 2000}, {"99999999H", 359999996400000},
                {"123456789S", 0}, {"S", 0},     {"5", 0},  {"-1S", 0}};
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        uint64_t ms = 0;
        bool read = grpc_parse_timeout((struct bytes){(const uint8_t *)rows[i].text, strlen(rows[i].text)}, &ms);
        cr_expect(ms == rows[i].ms && read == (ms != 0), "%s", rows[i].text);
    }
}
