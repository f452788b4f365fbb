/* One-to-one SCTP sockets, from the kernel or from usrsctp. A call that fails leaves the cause in errno. */
#pragma once

#include "net/sctp/stack.h"

enum {
    SCTP_STREAMS = 16,
    SCTP_MIN_RTO_MS = 250, /* above the 200 ms for which a peer may delay its acknowledgement */
    SCTP_SACK_DELAY_MS = 20,
};

struct event;

/* What the drivers know of their stack. */
struct sctp_host {
    struct event_base *base;
    struct sctp_settings settings;
    struct sctp_counters counters;
    struct sctp_encapsulation *encapsulation; /* the UDP driver's state, from its first use */
};

/* The start of each driver's own struct. */
struct sctp_socket {
    const struct sctp_driver *driver;
    struct event *wake; /* the owner's; made active whenever a call that would have blocked may now succeed */
    struct net_address local;
    struct net_address remote;
};

enum sctp_input_kind {
    SCTP_INPUT_NONE, /* for now */
    SCTP_INPUT_DATA,
    SCTP_INPUT_IGNORED,
    SCTP_INPUT_UP,
    SCTP_INPUT_RESTART,
    SCTP_INPUT_CLOSED, /* gracefully */
    SCTP_INPUT_FAILED,
};

struct sctp_input {
    enum sctp_input_kind kind;
    struct sctp_message piece;
    bool ends_message;
    int cause; /* an errno value, if it failed */
};

struct sctp_driver {
    enum sctp_transport transport;
    /* `port` may be 0; the socket's `local` has the one bound. */
    struct sctp_socket *(*listen)(struct sctp_host *host, uint16_t port, struct error *error);
    struct sctp_socket *(*accept)(struct sctp_socket *listener);
    /* `remote` is an address of the target's host, with its SCTP port. */
    struct sctp_socket *(*connect)(struct sctp_host *host, const struct net_address *remote,
                                   const struct sctp_target *target);
    /* Says what the owner waits for. A driver may wake it for other things too. */
    void (*watch)(struct sctp_socket *socket, bool input, bool room);
    /* Once the association is up: completes `local`, and returns the number of outbound streams. */
    uint16_t (*established)(struct sctp_socket *socket);
    struct sctp_input (*receive)(struct sctp_socket *socket, uint8_t *buffer, size_t capacity);
    bool (*send)(struct sctp_socket *socket, const struct sctp_message *message);
    void (*shutdown)(struct sctp_socket *socket);
    void (*close)(struct sctp_socket *socket, bool abort);
};

extern const struct sctp_driver sctp_kernel_driver;
extern const struct sctp_driver sctp_udp_driver;

bool sctp_kernel_available(void);
uint16_t sctp_encapsulation_port(const struct sctp_encapsulation *encapsulation); /* 0 if it does not listen */
void sctp_encapsulation_free(struct sctp_encapsulation *encapsulation);           /* after its sockets; takes NULL */

/* What to bind before connecting to `remote`: the target's own host, or else the wildcard, with this port. */
static inline struct net_address sctp_own_address(const struct sctp_target *target, const struct net_address *remote,
                                                  uint16_t port)
{
    struct net_address wildcard = {.v6 = {.sin6_family = remote->any.sa_family}};
    return net_address_with_port(target->own_host.any.sa_family ? &target->own_host : &wildcard, port);
}

/* A message is sent whole or not at all, so the send buffer must hold the largest. */
static inline int sctp_send_buffer_size(const struct sctp_settings *settings)
{
    return (int)MIN(MAX(2 * settings->max_message_bytes, 256 * 1024), INT32_MAX / 2);
}

static inline uint32_t sctp_max_rto_ms(const struct sctp_settings *settings)
{
    return MAX(settings->heartbeat_ms, SCTP_MIN_RTO_MS);
}
