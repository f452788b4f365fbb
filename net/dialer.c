#include "net/dialer.h"

#include <errno.h>
#include <netinet/tcp.h>
#include <stdlib.h>
#include <string.h>

#include "net/resolver.h"
#include "net/socket.h"
#include "net/timer.h"

struct tcp_dialer {
    struct event_base *base;
    struct net_lookup *lookup;
    struct net_addresses addresses;
    size_t attempts;
    int first_cause;
    int fd;
    struct event *writable;
    tcp_dialed *done;
    void *arg;
};

static void on_writable(int fd, short what, void *arg);

static void drop_attempt(struct tcp_dialer *dialer, int cause)
{
    dialer->first_cause = dialer->first_cause ? dialer->first_cause : cause;
    net_event_free(dialer->writable);
    socket_close(dialer->fd);
    dialer->writable = NULL;
    dialer->fd = -1;
}

void tcp_dial_cancel(struct tcp_dialer *dialer)
{
    if (!dialer)
        return;
    net_lookup_cancel(dialer->lookup);
    drop_attempt(dialer, 0);
    free(dialer);
}

static void finish(struct tcp_dialer *dialer, const char *failure)
{
    struct tcp_dialer last = *dialer;
    dialer->fd = -1;
    tcp_dial_cancel(dialer);
    last.done(last.fd, failure, last.arg);
}

static bool attempt(struct tcp_dialer *dialer, const struct net_address *address)
{
    dialer->fd = socket_open(address, SOCK_STREAM, 0);
    if (dialer->fd < 0 || (connect(dialer->fd, &address->any, net_address_size(address)) != 0 && errno != EINPROGRESS))
        return false;
    socket_set(dialer->fd, IPPROTO_TCP, TCP_NODELAY, 1);
    dialer->writable = event_new(dialer->base, dialer->fd, EV_WRITE, on_writable, dialer);
    return dialer->writable && event_add(dialer->writable, NULL) == 0;
}

static void try_next(struct tcp_dialer *dialer)
{
    while (dialer->attempts < dialer->addresses.count) {
        if (attempt(dialer, &dialer->addresses.entries[dialer->attempts++]))
            return;
        drop_attempt(dialer, errno);
    }
    finish(dialer, strerror(dialer->first_cause));
}

static void on_writable(int fd, short what, void *arg)
{
    (void)what;
    int cause = 0;
    getsockopt(fd, SOL_SOCKET, SO_ERROR, &cause, &(socklen_t){sizeof cause});
    if (cause == 0) {
        finish(arg, NULL);
    } else {
        drop_attempt(arg, cause);
        try_next(arg);
    }
}

static void on_addresses(const struct net_addresses *addresses, const char *failure, void *arg)
{
    struct tcp_dialer *dialer = arg;
    dialer->lookup = NULL;
    dialer->addresses = *addresses;
    if (failure)
        finish(dialer, failure);
    else
        try_next(dialer);
}

struct tcp_dialer *tcp_dial(struct event_base *base, const char *host, uint16_t port, tcp_dialed *done, void *arg)
{
    struct tcp_dialer *dialer = malloc(sizeof *dialer);
    if (!dialer)
        return NULL;
    *dialer = (struct tcp_dialer){.base = base, .fd = -1, .done = done, .arg = arg};
    dialer->lookup = net_lookup_start(base, host, port, on_addresses, dialer);
    if (dialer->lookup)
        return dialer;
    free(dialer);
    return NULL;
}
