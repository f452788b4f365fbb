/* usrsctp's sockets, over the tunnels of net/sctp/tunnel.h. */
#include <stdlib.h>
#include <sys/random.h>
#include <usrsctp.h>

#include "net/sctp/sockets_api.h"
#include "net/sctp/tunnel.h"
#include "net/timer.h"

enum {
    TICK_MS = 10, /* usrsctp cannot say when its next timer is due */
    IDLE_TICK_MS = 1000,
    FIRST_DYNAMIC_PORT = 49152,
    DYNAMIC_PORTS = 16384,
};

/* usrsctp answers this option, which gives an association's verification tags, but its header leaves it out. */
enum { OPTION_GET_NONCE_VALUES = 0x1105 };
struct nonce_values {
    sctp_assoc_t association;
    uint32_t peers_tag;
    uint32_t local_tag;
};

struct sctp_encapsulation {
    struct tunnel *listening;
    struct event *tick;
    size_t associations;
};

struct udp_socket {
    struct sctp_socket socket;
    struct sctp_host *host;
    struct socket *handle;
    struct tunnel_path *path;  /* NULL for a listener */
    struct tunnel *own_tunnel; /* of an association that we started */
    struct tunnel_route route;
};

static struct udp_socket *udp_of(struct sctp_socket *socket)
{
    return CONTAINER_OF(socket, struct udp_socket, socket);
}

static void on_tick(int fd, short what, void *arg)
{
    (void)fd, (void)what;
    struct sctp_encapsulation *encapsulation = arg;
    tunnel_run_timers();
    net_timer_start(encapsulation->tick, encapsulation->associations ? TICK_MS : IDLE_TICK_MS);
}

static bool start_encapsulation(struct sctp_host *host)
{
    tunnel_run_timers();
    if (!host->encapsulation)
        host->encapsulation = calloc(1, sizeof *host->encapsulation);
    if (host->encapsulation && !host->encapsulation->tick)
        host->encapsulation->tick = evtimer_new(host->base, on_tick, host->encapsulation);
    return host->encapsulation && host->encapsulation->tick;
}

uint16_t sctp_encapsulation_port(const struct sctp_encapsulation *encapsulation)
{
    return encapsulation && encapsulation->listening ? tunnel_port(encapsulation->listening) : 0;
}

void sctp_encapsulation_free(struct sctp_encapsulation *encapsulation)
{
    if (!encapsulation)
        return;
    tunnel_close(encapsulation->listening);
    net_event_free(encapsulation->tick);
    free(encapsulation);
}

/* Runs inside usrsctp, which must not be entered again. */
static void on_upcall(struct socket *handle, void *arg, int flags)
{
    (void)handle, (void)flags;
    struct udp_socket *self = arg;
    if (self->socket.wake)
        event_active(self->socket.wake, 0, 0);
}

static void close_handle(struct socket *handle, bool abort)
{
    usrsctp_set_upcall(handle, NULL, NULL);
    if (abort)
        usrsctp_setsockopt(handle, SOL_SOCKET, SO_LINGER, &(struct linger){.l_onoff = 1}, sizeof(struct linger));
    usrsctp_close(handle);
}

static void udp_close(struct sctp_socket *socket, bool abort)
{
    struct udp_socket *self = udp_of(socket);
    int cause = errno;
    socket->wake = NULL;
    close_handle(self->handle, abort);
    tunnel_remove_route(&self->route);
    if (self->path) {
        tunnel_release_path(self->path);
        self->host->encapsulation->associations--;
    }
    tunnel_close(self->own_tunnel);
    free(self);
    errno = cause;
}

/* Takes over `handle`, which may be NULL. */
static struct udp_socket *wrap(struct sctp_host *host, struct socket *handle)
{
    if (!handle)
        return NULL;
    struct udp_socket *self = malloc(sizeof *self);
    if (!self) {
        close_handle(handle, true);
        return NULL;
    }
    *self = (struct udp_socket){.socket.driver = &sctp_udp_driver, .host = host, .handle = handle};
    usrsctp_set_non_blocking(handle, 1);
    usrsctp_set_upcall(handle, on_upcall, self);
    return self;
}

/* Takes over the caller's hold on `path`. */
static void use_path(struct udp_socket *self, struct tunnel_path *path, uint16_t local_port, uint16_t remote_port)
{
    self->path = path;
    self->socket.local = net_address_with_port(&path->local, local_port);
    self->socket.remote = net_address_with_port(&path->remote, remote_port);
    if (self->host->encapsulation->associations++ == 0)
        net_timer_start(self->host->encapsulation->tick, TICK_MS);
}

static bool set_option(void *handle, int name, const void *value, socklen_t size)
{
    return usrsctp_setsockopt(handle, IPPROTO_SCTP, name, value, size) == 0;
}

static bool bind_port(struct udp_socket *self, uint16_t port)
{
    struct sockaddr_conn address = {.sconn_family = AF_CONN, .sconn_port = htons(port)};
    self->socket.local = net_address_with_port(&self->host->settings.listen, port);
    return usrsctp_bind(self->handle, (struct sockaddr *)&address, sizeof address) == 0;
}

/* usrsctp would choose a port itself, but not tell us which. */
static bool bind_any_port(struct udp_socket *self)
{
    uint16_t start;
    if (getrandom(&start, sizeof start, 0) < 0)
        return false;
    for (unsigned i = 0; i < DYNAMIC_PORTS; i++)
        if (bind_port(self, (uint16_t)(FIRST_DYNAMIC_PORT + (start + i) % DYNAMIC_PORTS)))
            return true;
    return false;
}

static struct udp_socket *open_bound(struct sctp_host *host, uint16_t port)
{
    if (!start_encapsulation(host))
        return NULL;
    struct udp_socket *self = wrap(host, usrsctp_socket(AF_CONN, SOCK_STREAM, IPPROTO_SCTP, NULL, NULL, 0, NULL));
    if (!self)
        return NULL;
    int send_buffer = sctp_send_buffer_size(&host->settings);
    if (sctp_configure(self->handle, set_option, &host->settings) &&
        usrsctp_setsockopt(self->handle, SOL_SOCKET, SO_SNDBUF, &send_buffer, sizeof send_buffer) == 0 &&
        (port ? bind_port(self, port) : bind_any_port(self)))
        return self;
    udp_close(&self->socket, true);
    return NULL;
}

static struct sctp_socket *udp_listen(struct sctp_host *host, uint16_t port, struct error *error)
{
    struct udp_socket *self = open_bound(host, port);
    if (!self || usrsctp_listen(self->handle, SOMAXCONN) != 0) {
        error_set(error, "cannot listen on SCTP port %u: %s", port, strerror(errno));
    } else {
        if (!host->encapsulation->listening)
            host->encapsulation->listening = tunnel_listen(host);
        if (host->encapsulation->listening)
            return &self->socket;
        const char *cause = strerror(errno);
        error_set(error, "cannot listen for SCTP over UDP on %s: %s", net_address_name(&host->settings.listen).text,
                  cause);
    }
    if (self)
        udp_close(&self->socket, true);
    return NULL;
}

static struct sctp_socket *udp_accept(struct sctp_socket *socket)
{
    struct udp_socket *listener = udp_of(socket);
    struct sockaddr_conn peer = {0};
    struct udp_socket *self =
        wrap(listener->host, usrsctp_accept(listener->handle, (struct sockaddr *)&peer, &(socklen_t){sizeof peer}));
    if (!self)
        return NULL;
    if (!peer.sconn_addr) {
        udp_close(&self->socket, true);
        errno = ECONNABORTED;
        return NULL;
    }
    tunnel_hold_path(peer.sconn_addr);
    use_path(self, peer.sconn_addr, net_address_port(&socket->local), ntohs(peer.sconn_port));
    return &self->socket;
}

static struct sctp_socket *udp_connect(struct sctp_host *host, const struct net_address *remote,
                                       const struct sctp_target *target)
{
    struct udp_socket *self = open_bound(host, target->own_port);
    if (!self)
        return NULL;
    struct net_address far_end = net_address_with_port(remote, target->udp_port);
    struct net_address near_end = sctp_own_address(target, remote, target->own_udp_port);
    struct tunnel_path *path = tunnel_connect(host, &near_end, &far_end, &self->socket.wake);
    if (path) {
        self->own_tunnel = path->tunnel;
        use_path(self, path, net_address_port(&self->socket.local), net_address_port(remote));
        struct sockaddr_conn peer = {AF_CONN, htons(net_address_port(remote)), path};
        if (usrsctp_connect(self->handle, (struct sockaddr *)&peer, sizeof peer) == 0 || errno == EINPROGRESS)
            return &self->socket;
    }
    udp_close(&self->socket, true);
    return NULL;
}

/* The upcall comes for every change. */
static void udp_watch(struct sctp_socket *socket, bool input, bool room)
{
    (void)socket, (void)input, (void)room;
}

/* A peer that restarts brings new tags, so the route is made afresh each time that the association comes up. */
static void follow_peers_port(struct udp_socket *self)
{
    tunnel_remove_route(&self->route);
    struct nonce_values tags = {0};
    if (usrsctp_getsockopt(self->handle, IPPROTO_SCTP, OPTION_GET_NONCE_VALUES, &tags, &(socklen_t){sizeof tags}) != 0)
        return;
    self->route = (struct tunnel_route){.path = self->path,
                                        .local_port = net_address_port(&self->socket.local),
                                        .remote_port = net_address_port(&self->socket.remote),
                                        .local_tag = tags.local_tag,
                                        .remote_tag = tags.peers_tag,
                                        .udp_port = net_address_port(&self->path->remote)};
    tunnel_add_route(&self->route);
}

static uint16_t udp_established(struct sctp_socket *socket)
{
    follow_peers_port(udp_of(socket));
    struct sctp_status status = {0};
    usrsctp_getsockopt(udp_of(socket)->handle, IPPROTO_SCTP, SCTP_STATUS, &status, &(socklen_t){sizeof status});
    return status.sstat_outstrms;
}

static struct sctp_input udp_receive_piece(struct sctp_socket *socket, uint8_t *buffer, size_t capacity)
{
    struct udp_socket *self = udp_of(socket);
    struct sctp_rcvinfo info = {0};
    int flags = 0;
    ssize_t size = usrsctp_recvv(self->handle, buffer, capacity, NULL, NULL, &info, &(socklen_t){sizeof info},
                                 &(unsigned){0}, &flags);
    if (size < 0 && errno == EAGAIN && self->own_tunnel && tunnel_failure(self->own_tunnel))
        errno = tunnel_failure(self->own_tunnel);
    return sctp_input_from(buffer, size, flags, &info);
}

static bool udp_send_message(struct sctp_socket *socket, const struct sctp_message *message)
{
    struct sctp_sndinfo info = {.snd_sid = message->stream, .snd_ppid = htonl(message->ppid)};
    return usrsctp_sendv(udp_of(socket)->handle, message->data, message->size, NULL, 0, &info, sizeof info,
                         SCTP_SENDV_SNDINFO, 0) >= 0;
}

static void udp_shutdown(struct sctp_socket *socket)
{
    usrsctp_shutdown(udp_of(socket)->handle, SHUT_WR);
}

const struct sctp_driver sctp_udp_driver = {
    .transport = SCTP_TRANSPORT_UDP,
    .listen = udp_listen,
    .accept = udp_accept,
    .connect = udp_connect,
    .watch = udp_watch,
    .established = udp_established,
    .receive = udp_receive_piece,
    .send = udp_send_message,
    .shutdown = udp_shutdown,
    .close = udp_close,
};
