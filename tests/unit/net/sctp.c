/* SCTP_TEST_TRANSPORT=kernel runs these on the kernel's SCTP. */
#include <stdio.h>

#include "net/sctp/stack.h"
#include "tests/unit/net/support.h"

struct side {
    struct sctp_stack *stack;
    bool echoes;
    uint64_t id;
    unsigned ups, downs, messages, oversized;
    size_t last_size;
    uint16_t last_stream;
    uint32_t last_ppid;
    char reason[128];
};

static struct event_base *base;
static struct sctp_settings settings;
static struct side server, client;
static uint16_t port;

static void on_up(struct sctp_peer *peer, void *arg)
{
    struct side *side = arg;
    side->id = peer->id;
    side->ups++;
}

static void on_message(struct sctp_peer *peer, const struct sctp_message *message, void *arg)
{
    struct side *side = arg;
    static const uint8_t *expected;
    expected = expected ? expected : pattern();
    cr_assert(memcmp(message->data, expected, message->size) == 0);
    side->messages++;
    side->last_size = message->size;
    side->last_stream = message->stream;
    side->last_ppid = message->ppid;
    if (side->echoes)
        cr_assert(sctp_stack_send(side->stack, peer->id, message->stream, message->data, message->size));
}

static void on_oversized(struct sctp_peer *peer, const struct sctp_message *message, void *arg)
{
    (void)peer;
    struct side *side = arg;
    side->oversized++;
    side->last_size = message->size;
}

static void on_down(struct sctp_peer *peer, const char *reason, void *arg)
{
    struct side *side = arg;
    cr_assert_null(sctp_stack_peer(side->stack, peer->id));
    snprintf(side->reason, sizeof side->reason, "%s", reason);
    side->downs++;
}

static const struct sctp_handler handler = {on_up, on_message, on_oversized, on_down};

static void set_up(void)
{
    base = event_base_new();
    settings = sctp_default_settings();
    settings.transport = getenv("SCTP_TEST_TRANSPORT") ? SCTP_TRANSPORT_KERNEL : SCTP_TRANSPORT_UDP;
    settings.listen = address_of("127.0.0.1:0");
    client.stack = sctp_stack_new(base, &settings, &(struct error){""});
}

static void tear_down(void)
{
    sctp_stack_free(client.stack);
    sctp_stack_free(server.stack);
    event_base_free(base);
}

TestSuite(sctp, .init = set_up, .fini = tear_down);

static void start_server(void)
{
    struct error error;
    server.stack = sctp_stack_new(base, &settings, &error);
    cr_assert(sctp_stack_listen(server.stack, &port, &(struct sctp_service){7, &handler, &server}, &error), "%s",
              error.text);
}

static uint64_t connect_to(const char *host)
{
    return sctp_stack_connect(
        client.stack, &(struct sctp_target){.host = host, .port = port, .udp_port = sctp_stack_udp_port(server.stack)},
        &(struct sctp_service){SCTP_PPID_NBAP, &handler, &client});
}

Test(sctp, carries_messages_of_any_size_both_ways)
{
    server.echoes = true;
    start_server();
    uint64_t id = connect_to("localhost");
    static const size_t sizes[] = {1, 1200, 1500, 65535, 65536};
    for (unsigned i = 0; i < COUNT_OF(sizes); i++) {
        cr_assert(sctp_stack_send(client.stack, id, (uint16_t)i, pattern(), sizes[i]));
        RUN_UNTIL(base, client.messages > i);
        cr_expect(client.last_size == sizes[i] && client.last_stream == i);
    }
    cr_expect(server.last_ppid == SCTP_PPID_NBAP && client.last_ppid == 7);
    cr_expect(net_address_equal(&sctp_stack_peer(client.stack, id)->local,
                                &sctp_stack_peer(server.stack, server.id)->address));
}

Test(sctp, discards_an_oversized_message_through_its_end)
{
    start_server();
    uint64_t id = connect_to("127.0.0.1");
    sctp_stack_send(client.stack, id, 0, pattern(), 200000);
    RUN_UNTIL(base, server.oversized);
    cr_expect_eq(server.last_size, 200000);
    sctp_stack_send(client.stack, id, 0, pattern(), 30);
    RUN_UNTIL(base, server.messages);
    cr_expect(server.last_size == 30 && sctp_stack_counters(server.stack)->oversized == 1);
}

Test(sctp, a_close_delivers_what_is_queued)
{
    start_server();
    uint64_t id = connect_to("127.0.0.1");
    const uint8_t *data = pattern();
    for (int i = 0; i < 500; i++)
        cr_assert(sctp_stack_send(client.stack, id, 0, data, 1000));
    sctp_stack_close(client.stack, id);
    cr_expect_not(sctp_stack_send(client.stack, id, 0, data, 1));
    RUN_UNTIL(base, server.downs);
    cr_expect_eq(server.messages, 500);
    cr_expect_str_eq(server.reason, "the peer closed the association");
    cr_expect_eq(client.ups + client.downs, 0);
}

Test(sctp, reports_an_abort)
{
    start_server();
    connect_to("127.0.0.1");
    RUN_UNTIL(base, server.ups && client.ups);
    sctp_stack_abort(server.stack, server.id);
    RUN_UNTIL(base, client.downs);
    cr_expect_str_eq(client.reason, "the peer aborted the association");
    cr_expect_eq(sctp_stack_counters(client.stack)->peers + sctp_stack_counters(server.stack)->peers, 0);
}

Test(sctp, a_drain_closes_gracefully)
{
    start_server();
    connect_to("127.0.0.1");
    RUN_UNTIL(base, server.ups && client.ups);
    sctp_stack_drain(server.stack);
    RUN_UNTIL(base, client.downs);
    cr_expect_str_eq(client.reason, "the peer closed the association");
}

Test(sctp, reports_a_port_where_nothing_listens)
{
    start_server();
    port ^= 1;
    connect_to("127.0.0.1");
    RUN_UNTIL(base, client.downs);
    cr_expect(strstr(client.reason, "nothing listens"), "%s", client.reason);
}

Test(sctp, refuses_peers_past_the_limit)
{
    settings.max_peers = 40;
    start_server();
    for (int i = 0; i < 43; i++)
        connect_to("127.0.0.1");
    RUN_UNTIL(base, client.downs == 3 && server.ups == 40);
    cr_expect_eq(sctp_stack_counters(server.stack)->too_many_peers, 3);
}

Test(sctp, keeps_out_other_networks)
{
    net_networks_add(&settings.allowed, "127.0.0.2", &(struct error){""});
    start_server();
    connect_to("127.0.0.1");
    RUN_UNTIL(base, sctp_stack_counters(server.stack)->not_allowed);
    cr_expect_eq(server.ups, 0);
}

Test(sctp, a_wildcard_answers_from_the_address_that_was_used)
{
    settings.listen = address_of("0.0.0.0:0");
    net_networks_add(&settings.allowed, "127.0.0.0/8", &(struct error){""});
    server.echoes = true;
    start_server();
    sctp_stack_send(client.stack, connect_to(settings.transport == SCTP_TRANSPORT_UDP ? "127.0.0.5" : "127.0.0.1"), 0,
                    pattern(), 9);
    RUN_UNTIL(base, client.messages);
    cr_expect(net_address_equal(&sctp_stack_peer(server.stack, server.id)->local,
                                &sctp_stack_peer(client.stack, client.id)->address));
}

Test(sctp, bounds_its_queue_and_loses_nothing_that_it_took)
{
    settings.max_queued_bytes = 20000;
    server.echoes = true;
    start_server();
    uint64_t id = connect_to("127.0.0.1");
    RUN_UNTIL(base, client.ups);
    const uint8_t *data = pattern();
    unsigned taken = 0;
    while (sctp_stack_send(client.stack, id, 0, data, 1000))
        cr_assert_lt(++taken, 10000);
    cr_expect_eq(sctp_stack_counters(client.stack)->queue_full, 1);
    RUN_UNTIL(base, client.messages == taken);
}
