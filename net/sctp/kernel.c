/* The kernel's SCTP. */
#include <netinet/in.h>
#include <stdlib.h>

#include <netinet/sctp.h>

#include "net/sctp/sockets_api.h"
#include "net/socket.h"
#include "net/timer.h"

struct kernel_socket {
    struct sctp_socket socket;
    struct sctp_host *host;
    int fd;
    struct event *readable;
    struct event *writable;
};

static struct kernel_socket *kernel_of(struct sctp_socket *socket)
{
    return CONTAINER_OF(socket, struct kernel_socket, socket);
}

bool sctp_kernel_available(void)
{
    int fd = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, IPPROTO_SCTP);
    socket_close(fd);
    return fd >= 0;
}

static void on_ready(int fd, short what, void *arg)
{
    (void)fd, (void)what;
    struct kernel_socket *self = arg;
    event_active(self->socket.wake, 0, 0);
}

static void kernel_close(struct sctp_socket *socket, bool abort)
{
    struct kernel_socket *self = kernel_of(socket);
    int cause = errno;
    net_event_free(self->readable);
    net_event_free(self->writable);
    if (abort)
        setsockopt(self->fd, SOL_SOCKET, SO_LINGER, &(struct linger){.l_onoff = 1}, sizeof(struct linger));
    socket_close(self->fd);
    free(self);
    errno = cause;
}

/* Takes over `fd`, which may be -1. */
static struct sctp_socket *wrap(struct sctp_host *host, int fd, const struct net_address *remote)
{
    struct kernel_socket *self = fd < 0 ? NULL : malloc(sizeof *self);
    if (!self) {
        socket_close(fd);
        return NULL;
    }
    *self = (struct kernel_socket){
        .socket = {.driver = &sctp_kernel_driver, .local = socket_local_address(fd), .remote = *remote},
        .host = host,
        .fd = fd,
        .readable = event_new(host->base, fd, EV_READ | EV_PERSIST, on_ready, self),
        .writable = event_new(host->base, fd, EV_WRITE | EV_PERSIST, on_ready, self)};
    if (self->readable && self->writable)
        return &self->socket;
    kernel_close(&self->socket, true);
    return NULL;
}

static bool set_option(void *fd, int name, const void *value, socklen_t size)
{
    return setsockopt(*(int *)fd, IPPROTO_SCTP, name, value, size) == 0;
}

static int open_configured(const struct sctp_host *host, const struct net_address *address)
{
    int fd = socket_open(address, SOCK_STREAM, IPPROTO_SCTP);
    if (fd >= 0 && sctp_configure(&fd, set_option, &host->settings) &&
        socket_set(fd, SOL_SOCKET, SO_SNDBUF, sctp_send_buffer_size(&host->settings)))
        return fd;
    socket_close(fd);
    return -1;
}

static struct sctp_socket *kernel_listen(struct sctp_host *host, uint16_t port, struct error *error)
{
    struct net_address address = net_address_with_port(&host->settings.listen, port);
    int fd = open_configured(host, &address);
    if (fd >= 0 && !(socket_set(fd, SOL_SOCKET, SO_REUSEADDR, port != 0) &&
                     bind(fd, &address.any, net_address_size(&address)) == 0 && listen(fd, SOMAXCONN) == 0)) {
        socket_close(fd);
        fd = -1;
    }
    struct sctp_socket *socket = wrap(host, fd, &address);
    if (!socket) {
        const char *cause = strerror(errno);
        error_set(error, "cannot listen for SCTP on %s: %s", net_address_name(&address).text, cause);
    }
    return socket;
}

static struct sctp_socket *kernel_accept(struct sctp_socket *socket)
{
    struct kernel_socket *listener = kernel_of(socket);
    struct net_address remote = {.v6 = {0}};
    int fd = accept4(listener->fd, &remote.any, &(socklen_t){sizeof remote}, SOCK_NONBLOCK | SOCK_CLOEXEC);
    remote = net_address_from_socket(&remote.any);
    return wrap(listener->host, fd, &remote);
}

static bool bind_own_end(int fd, const struct net_address *remote, const struct sctp_target *target)
{
    if (!target->own_host.any.sa_family && !target->own_port)
        return true;
    struct net_address own = sctp_own_address(target, remote, target->own_port);
    return socket_set(fd, SOL_SOCKET, SO_REUSEADDR, true) && bind(fd, &own.any, net_address_size(&own)) == 0;
}

static struct sctp_socket *kernel_connect(struct sctp_host *host, const struct net_address *remote,
                                          const struct sctp_target *target)
{
    int fd = open_configured(host, remote);
    if (fd < 0)
        return NULL;
    if (!bind_own_end(fd, remote, target) ||
        (connect(fd, &remote->any, net_address_size(remote)) != 0 && errno != EINPROGRESS)) {
        socket_close(fd);
        return NULL;
    }
    return wrap(host, fd, remote);
}

static void watch_event(struct event *event, bool wanted)
{
    if (wanted)
        event_add(event, NULL);
    else
        event_del(event);
}

static void kernel_watch(struct sctp_socket *socket, bool input, bool room)
{
    watch_event(kernel_of(socket)->readable, input);
    watch_event(kernel_of(socket)->writable, room);
}

/* A socket on the wildcard has all the host's addresses. The routing table knows which one faces the peer. */
static void find_local_host(struct sctp_socket *socket)
{
    int probe = socket_open(&socket->remote, SOCK_DGRAM, 0);
    if (probe >= 0 && connect(probe, &socket->remote.any, net_address_size(&socket->remote)) == 0) {
        struct net_address host = socket_local_address(probe);
        socket->local = net_address_with_port(&host, net_address_port(&socket->local));
    }
    socket_close(probe);
}

static uint16_t kernel_established(struct sctp_socket *socket)
{
    struct kernel_socket *self = kernel_of(socket);
    if (net_address_is_wildcard(&socket->local))
        find_local_host(socket);
    struct sctp_status status = {0};
    getsockopt(self->fd, IPPROTO_SCTP, SCTP_STATUS, &status, &(socklen_t){sizeof status});
    return status.sstat_outstrms;
}

static struct sctp_input kernel_receive(struct sctp_socket *socket, uint8_t *buffer, size_t capacity)
{
    struct sctp_rcvinfo info = {0};
    union {
        struct cmsghdr header;
        char space[CMSG_SPACE(sizeof info)];
    } control = {0};
    struct msghdr message = {.msg_iov = &(struct iovec){buffer, capacity},
                             .msg_iovlen = 1,
                             .msg_control = &control,
                             .msg_controllen = sizeof control};
    ssize_t size = recvmsg(kernel_of(socket)->fd, &message, 0);
    if (control.header.cmsg_level == IPPROTO_SCTP && control.header.cmsg_type == SCTP_RCVINFO)
        memcpy(&info, control.space + CMSG_LEN(0), sizeof info);
    return sctp_input_from(buffer, size, message.msg_flags, &info);
}

static bool kernel_send(struct sctp_socket *socket, const struct sctp_message *message)
{
    struct sctp_sndinfo info = {.snd_sid = message->stream, .snd_ppid = htonl(message->ppid)};
    union {
        struct cmsghdr header;
        char space[CMSG_SPACE(sizeof info)];
    } control = {.space = {0}};
    control.header =
        (struct cmsghdr){.cmsg_len = CMSG_LEN(sizeof info), .cmsg_level = IPPROTO_SCTP, .cmsg_type = SCTP_SNDINFO};
    memcpy(control.space + CMSG_LEN(0), &info, sizeof info);
    struct msghdr header = {.msg_iov = &(struct iovec){(void *)message->data, message->size},
                            .msg_iovlen = 1,
                            .msg_control = &control,
                            .msg_controllen = sizeof control};
    return sendmsg(kernel_of(socket)->fd, &header, MSG_NOSIGNAL) >= 0;
}

static void kernel_shutdown(struct sctp_socket *socket)
{
    shutdown(kernel_of(socket)->fd, SHUT_WR);
}

const struct sctp_driver sctp_kernel_driver = {
    .transport = SCTP_TRANSPORT_KERNEL,
    .listen = kernel_listen,
    .accept = kernel_accept,
    .connect = kernel_connect,
    .watch = kernel_watch,
    .established = kernel_established,
    .receive = kernel_receive,
    .send = kernel_send,
    .shutdown = kernel_shutdown,
    .close = kernel_close,
};
