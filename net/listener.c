#include "net/listener.h"

#include <errno.h>
#include <netinet/tcp.h>
#include <stdlib.h>
#include <string.h>

#include "base/log.h"
#include "net/socket.h"
#include "net/timer.h"

enum { ACCEPTS_A_TURN = 16, RETRY_MS = 100, KEEPALIVE_S = 60, KEEPALIVE_INTERVAL_S = 10 };

struct tcp_listener {
    int fd;
    struct event *readable;
    struct event *retry;
    tcp_acceptor *accept;
    void *arg;
};

static void on_retry(int fd, short what, void *arg)
{
    (void)fd, (void)what;
    struct tcp_listener *listener = arg;
    event_add(listener->readable, NULL);
}

static void on_readable(int fd, short what, void *arg)
{
    (void)what;
    struct tcp_listener *listener = arg;
    for (int i = 0; i < ACCEPTS_A_TURN; i++) {
        struct net_address peer = {.v6 = {0}};
        int accepted = accept4(fd, &peer.any, &(socklen_t){sizeof peer}, SOCK_NONBLOCK | SOCK_CLOEXEC);
        if (accepted >= 0) {
            peer = net_address_from_socket(&peer.any);
            listener->accept(accepted, &peer, listener->arg);
            continue;
        }
        if (errno != EAGAIN && errno != ECONNABORTED) {
            /* Out of files, the socket stays readable, and the loop would spin. */
            log_warning(NULL, "cannot accept a connection: %s", strerror(errno));
            event_del(listener->readable);
            net_timer_start(listener->retry, RETRY_MS);
        }
        return;
    }
}

/* Accepted sockets inherit the options. */
int tcp_listening_socket(const struct net_address *address, struct error *error)
{
    int fd = socket_open(address, SOCK_STREAM, 0);
    if (fd >= 0) {
        socket_set(fd, SOL_SOCKET, SO_REUSEADDR, 1);
        socket_set(fd, SOL_SOCKET, SO_KEEPALIVE, 1);
        socket_set(fd, IPPROTO_TCP, TCP_KEEPIDLE, KEEPALIVE_S);
        socket_set(fd, IPPROTO_TCP, TCP_KEEPINTVL, KEEPALIVE_INTERVAL_S);
        socket_set(fd, IPPROTO_TCP, TCP_NODELAY, 1);
        if (bind(fd, &address->any, net_address_size(address)) == 0 && listen(fd, SOMAXCONN) == 0)
            return fd;
    }
    const char *cause = strerror(errno);
    error_set(error, "cannot listen on %s: %s", net_address_name(address).text, cause);
    socket_close(fd);
    return -1;
}

struct tcp_listener *tcp_listener_new(struct event_base *base, const struct net_address *address, tcp_acceptor *accept,
                                      void *arg, struct error *error)
{
    int fd = tcp_listening_socket(address, error);
    if (fd < 0)
        return NULL;
    struct tcp_listener *listener = malloc(sizeof *listener);
    if (listener) {
        *listener = (struct tcp_listener){.fd = fd,
                                          .readable = event_new(base, fd, EV_READ | EV_PERSIST, on_readable, listener),
                                          .retry = evtimer_new(base, on_retry, listener),
                                          .accept = accept,
                                          .arg = arg};
        if (listener->readable && listener->retry && event_add(listener->readable, NULL) == 0)
            return listener;
        tcp_listener_free(listener);
    } else {
        socket_close(fd);
    }
    error_set(error, "out of memory");
    return NULL;
}

void tcp_listener_free(struct tcp_listener *listener)
{
    if (!listener)
        return;
    net_event_free(listener->readable);
    net_event_free(listener->retry);
    socket_close(listener->fd);
    free(listener);
}

struct net_address tcp_listener_address(const struct tcp_listener *listener)
{
    return socket_local_address(listener->fd);
}
