#include "net/sctp/tunnel.h"

#include <errno.h>
#include <pthread.h>
#include <signal.h>
#include <stdlib.h>
#include <usrsctp.h>

#include "base/log.h"
#include "base/map.h"
#include "net/octets.h"
#include "net/socket.h"
#include "net/timer.h"

enum {
    TIMER_STEP_MS = 5,
    PACKETS_A_TURN = 64,
    MIN_PACKET = 16, /* the common header and a chunk's */
    RECEIVE_BUFFER = 4 << 20,
    MAX_IDLE_PATHS = 1024, /* of peers that are in the handshake, or gone */
    PATH_REST_MS = 60000,  /* as long as a cookie lives */
};

struct tunnel {
    struct sctp_host *host;
    int fd;
    struct net_address local;
    struct event *readable;
    struct map paths;    /* by path_key() */
    struct map routes;   /* by the header_key() of the packets that come in */
    struct event **wake; /* NULL if the tunnel listens */
    int failure;
};

/* Process-wide, as usrsctp is. */
static struct {
    uint64_t timers_ms; /* 0 until it has started */
    TAILQ_HEAD(, tunnel_path) idle_paths;
    size_t idle_count;
} library = {.idle_paths = TAILQ_HEAD_INITIALIZER(library.idle_paths)};

/* The user-space stack lives and dies with its UDP port, so an ICMP error ends the association (RFC 6951 5.5). */
static void note_error(struct tunnel *tunnel, int cause)
{
    if (tunnel->wake && (cause == ECONNREFUSED || cause == ENOPROTOOPT)) {
        tunnel->failure = cause;
        if (*tunnel->wake)
            event_active(*tunnel->wake, 0, 0);
    }
}

/* The first eight octets of SCTP's common header, which tell one association from another. */
static uint64_t header_key(uint16_t source_port, uint16_t destination_port, uint32_t tag)
{
    return (uint64_t)source_port << 48 | (uint64_t)destination_port << 32 | tag;
}

static uint64_t key_of_packet(const uint8_t *packet)
{
    return header_key(octets_get(packet, 2), octets_get(packet + 2, 2), octets_get(packet + 4, 4));
}

static uint64_t inbound_key(const struct tunnel_route *route)
{
    return header_key(route->remote_port, route->local_port, route->local_tag);
}

void tunnel_add_route(struct tunnel_route *route)
{
    LIST_INSERT_HEAD(&route->path->routes, route, entry);
    if (route->path->tunnel)
        map_put(&route->path->tunnel->routes, inbound_key(route), route);
}

void tunnel_remove_route(struct tunnel_route *route)
{
    if (!route->path)
        return;
    struct tunnel *tunnel = route->path->tunnel;
    if (tunnel && map_get(&tunnel->routes, inbound_key(route)) == route)
        map_remove(&tunnel->routes, inbound_key(route));
    LIST_REMOVE(route, entry);
    route->path = NULL;
}

static struct net_address destination_of(const struct tunnel_path *path, const uint8_t *packet)
{
    const struct tunnel_route *route;
    LIST_FOREACH (route, &path->routes, entry)
        if (key_of_packet(packet) == header_key(route->local_port, route->remote_port, route->remote_tag))
            return net_address_with_port(&path->remote, route->udp_port);
    return path->remote;
}

/* What cannot be sent counts as lost on the way. */
static int send_packet(void *address, void *packet, size_t size, uint8_t tos, uint8_t dont_fragment)
{
    (void)tos, (void)dont_fragment;
    struct tunnel_path *path = address;
    struct tunnel *tunnel = path->tunnel;
    if (!tunnel)
        return 0;
    const struct net_address *from = net_address_is_wildcard(&tunnel->local) ? &path->local : NULL;
    struct net_address to = destination_of(path, packet);
    if (tunnel->wake ? send(tunnel->fd, packet, size, 0) < 0 : !udp_send(tunnel->fd, from, &to, packet, size))
        note_error(tunnel, errno);
    return 0;
}

/* usrsctp starts one thread even so. It stays idle while addresses are neither reconfigured nor deregistered. */
static void start_library(void)
{
    sigset_t all, before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    usrsctp_init_nothreads(0, send_packet, NULL);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    usrsctp_sysctl_set_sctp_auto_asconf(0);
    usrsctp_sysctl_set_sctp_asconf_enable(0);
    usrsctp_sysctl_set_sctp_auth_enable(0);
    usrsctp_sysctl_set_sctp_ecn_enable(0);
    usrsctp_sysctl_set_sctp_pr_enable(0);
    usrsctp_sysctl_set_sctp_reconfig_enable(0);
}

void tunnel_run_timers(void)
{
    uint64_t now = net_now_ms();
    if (library.timers_ms == 0)
        start_library();
    else if (now - library.timers_ms >= TIMER_STEP_MS)
        usrsctp_handle_timers((uint32_t)MIN(now - library.timers_ms, PATH_REST_MS));
    else
        return;
    library.timers_ms = now;
}

static uint64_t path_key(const struct net_address *remote)
{
    return hash_bytes(remote, sizeof *remote);
}

void tunnel_hold_path(struct tunnel_path *path)
{
    if (path->users++ == 0) {
        TAILQ_REMOVE(&library.idle_paths, path, idle);
        library.idle_count--;
    }
}

void tunnel_release_path(struct tunnel_path *path)
{
    if (--path->users == 0) {
        path->idle_since_ms = library.timers_ms;
        TAILQ_INSERT_TAIL(&library.idle_paths, path, idle);
        library.idle_count++;
    }
}

/* Returns a path that belongs to no tunnel, held. */
static struct tunnel_path *take_path(void)
{
    struct tunnel_path *path = TAILQ_FIRST(&library.idle_paths);
    if (path && (library.idle_count >= MAX_IDLE_PATHS || library.timers_ms - path->idle_since_ms > PATH_REST_MS)) {
        if (path->tunnel)
            map_remove(&path->tunnel->paths, path_key(&path->remote));
        path->tunnel = NULL;
        tunnel_hold_path(path);
        return path;
    }
    path = calloc(1, sizeof *path);
    if (path) {
        path->users = 1;
        usrsctp_register_address(path);
    }
    return path;
}

static struct tunnel_path *hold_path_to(struct tunnel *tunnel, const struct net_address *remote)
{
    struct tunnel_path *path = map_get(&tunnel->paths, path_key(remote));
    if (path) {
        if (!net_address_equal(&path->remote, remote))
            return NULL;
        tunnel_hold_path(path);
        return path;
    }
    path = take_path();
    if (path && !map_put(&tunnel->paths, path_key(remote), path)) {
        tunnel_release_path(path);
        return NULL;
    }
    if (path) {
        path->tunnel = tunnel;
        path->local = tunnel->local;
        path->remote = *remote;
    }
    return path;
}

/* A packet of a standing association keeps that one's path, from whichever UDP port of the peer's host it comes. */
static struct tunnel_path *hold_path_of(struct tunnel *tunnel, const uint8_t *packet, const struct net_address *from)
{
    struct tunnel_route *route = map_get(&tunnel->routes, key_of_packet(packet));
    if (!route)
        return hold_path_to(tunnel, from);
    struct net_address peer = net_address_with_port(&route->path->remote, net_address_port(from));
    if (!net_address_equal(&peer, from))
        return hold_path_to(tunnel, from);
    route->udp_port = net_address_port(from);
    tunnel_hold_path(route->path);
    return route->path;
}

static void on_readable(int fd, short what, void *arg)
{
    (void)what;
    struct tunnel *tunnel = arg;
    tunnel_run_timers();
    for (int i = 0; i < PACKETS_A_TURN; i++) {
        uint8_t packet[UINT16_MAX];
        struct net_address from, to = tunnel->local;
        ssize_t size = udp_receive(fd, packet, sizeof packet, &from, &to);
        if (size < 0) {
            note_error(tunnel, errno);
            return;
        }
        if (!tunnel->wake && !net_networks_allow(&tunnel->host->settings.allowed, &from)) {
            tunnel->host->counters.not_allowed++;
            log_warning(&(struct log_scope){.peer = net_address_name(&from).text},
                        "SCTP packet dropped: the sender is not in the allowed networks");
            continue;
        }
        struct tunnel_path *path = size < MIN_PACKET ? NULL : hold_path_of(tunnel, packet, &from);
        if (path) {
            path->local = to;
            usrsctp_conninput(path, packet, (size_t)size, 0);
            tunnel_release_path(path);
        }
    }
}

/* Takes over `fd`, which may be -1. */
static struct tunnel *tunnel_new(struct sctp_host *host, int fd)
{
    struct tunnel *tunnel = fd < 0 ? NULL : malloc(sizeof *tunnel);
    if (!tunnel) {
        socket_close(fd);
        return NULL;
    }
    socket_set(fd, SOL_SOCKET, SO_RCVBUF, RECEIVE_BUFFER);
    *tunnel = (struct tunnel){.host = host,
                              .fd = fd,
                              .local = socket_local_address(fd),
                              .readable = event_new(host->base, fd, EV_READ | EV_PERSIST, on_readable, tunnel)};
    if (tunnel->readable && event_add(tunnel->readable, NULL) == 0)
        return tunnel;
    tunnel_close(tunnel);
    return NULL;
}

struct tunnel *tunnel_listen(struct sctp_host *host)
{
    return tunnel_new(host, udp_open(&host->settings.listen));
}

struct tunnel_path *tunnel_connect(struct sctp_host *host, const struct net_address *local,
                                   const struct net_address *remote, struct event **wake)
{
    int fd = socket_open(remote, SOCK_DGRAM, 0);
    struct net_address peer = {.v6 = {0}}; /* differs from `remote` if that is the wildcard */
    if (fd >= 0 && (bind(fd, &local->any, net_address_size(local)) != 0 ||
                    connect(fd, &remote->any, net_address_size(remote)) != 0 ||
                    getpeername(fd, &peer.any, &(socklen_t){sizeof peer}) != 0)) {
        socket_close(fd);
        return NULL;
    }
    struct tunnel *tunnel = tunnel_new(host, fd);
    if (!tunnel)
        return NULL;
    tunnel->wake = wake;
    peer = net_address_from_socket(&peer.any);
    struct tunnel_path *path = hold_path_to(tunnel, &peer);
    if (!path)
        tunnel_close(tunnel);
    return path;
}

void tunnel_close(struct tunnel *tunnel)
{
    if (!tunnel)
        return;
    size_t cursor = 0;
    for (struct tunnel_path *path = map_next(&tunnel->paths, &cursor); path; path = map_next(&tunnel->paths, &cursor))
        path->tunnel = NULL;
    map_free(&tunnel->paths);
    map_free(&tunnel->routes);
    net_event_free(tunnel->readable);
    socket_close(tunnel->fd);
    free(tunnel);
}

uint16_t tunnel_port(const struct tunnel *tunnel)
{
    return net_address_port(&tunnel->local);
}

int tunnel_failure(const struct tunnel *tunnel)
{
    return tunnel->failure;
}
