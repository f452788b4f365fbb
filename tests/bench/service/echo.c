/* A bare SCTP echo on NBAP's port: the transport with nothing above it. Prints its UDP port. */
#include <err.h>
#include <event2/event.h>
#include <stdio.h>

#include "net/sctp/stack.h"

static struct sctp_stack *stack;

static void echo(struct sctp_peer *peer, const struct sctp_message *message, void *arg)
{
    (void)arg;
    sctp_stack_send(stack, peer->id, message->stream, message->data, message->size);
}

int main(void)
{
    static const struct sctp_handler handler = {.message = echo};
    struct event_base *base = event_base_new();
    struct sctp_settings settings = sctp_default_settings();
    settings.transport = SCTP_TRANSPORT_UDP;
    settings.listen = net_address_with_port(&settings.listen, 0);
    struct error error;
    stack = sctp_stack_new(base, &settings, &error);
    if (!stack ||
        !sctp_stack_listen(stack, &(uint16_t){5113}, &(struct sctp_service){SCTP_PPID_NBAP, &handler, NULL}, &error))
        errx(1, "%s", error.text);
    printf("%u\n", sctp_stack_udp_port(stack));
    fflush(stdout);
    return event_base_dispatch(base);
}
