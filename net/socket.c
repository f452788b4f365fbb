#include "net/socket.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

union packet_info {
    struct cmsghdr header;
    char space[CMSG_SPACE(sizeof(struct in6_pktinfo)) + CMSG_SPACE(sizeof(struct in_pktinfo))];
};

int socket_open(const struct net_address *address, int type, int protocol)
{
    int fd = socket(address->any.sa_family, type | SOCK_NONBLOCK | SOCK_CLOEXEC, protocol);
    if (fd >= 0 && address->any.sa_family == AF_INET6)
        socket_set(fd, IPPROTO_IPV6, IPV6_V6ONLY, 0);
    return fd;
}

void socket_close(int fd)
{
    int cause = errno;
    if (fd >= 0)
        close(fd);
    errno = cause;
}

bool socket_set(int fd, int level, int name, int value)
{
    return setsockopt(fd, level, name, &value, sizeof value) == 0;
}

struct net_address socket_local_address(int fd)
{
    struct net_address address = {.v6 = {0}};
    getsockname(fd, &address.any, &(socklen_t){sizeof address});
    return net_address_from_socket(&address.any);
}

int udp_open(const struct net_address *local)
{
    int fd = socket_open(local, SOCK_DGRAM, 0);
    if (fd < 0)
        return -1;
    if (net_address_is_wildcard(local)) {
        socket_set(fd, IPPROTO_IP, IP_PKTINFO, 1);
        if (local->any.sa_family == AF_INET6)
            socket_set(fd, IPPROTO_IPV6, IPV6_RECVPKTINFO, 1);
    }
    if (bind(fd, &local->any, net_address_size(local)) == 0)
        return fd;
    socket_close(fd);
    return -1;
}

ssize_t udp_receive(int fd, void *data, size_t capacity, struct net_address *from, struct net_address *to)
{
    struct net_address sender = {.v6 = {0}};
    union packet_info info;
    struct msghdr message = {.msg_name = &sender,
                             .msg_namelen = sizeof sender,
                             .msg_iov = &(struct iovec){data, capacity},
                             .msg_iovlen = 1,
                             .msg_control = &info,
                             .msg_controllen = sizeof info};
    ssize_t size = recvmsg(fd, &message, MSG_TRUNC);
    if (size < 0)
        return -1;

    *from = net_address_from_socket(&sender.any);
    for (struct cmsghdr *item = CMSG_FIRSTHDR(&message); item; item = CMSG_NXTHDR(&message, item)) {
        if (item->cmsg_level == IPPROTO_IP && item->cmsg_type == IP_PKTINFO)
            *to = net_address_from_octets(CMSG_DATA(item) + offsetof(struct in_pktinfo, ipi_spec_dst), 4,
                                          net_address_port(to));
        else if (item->cmsg_level == IPPROTO_IPV6 && item->cmsg_type == IPV6_PKTINFO && from->any.sa_family == AF_INET6)
            *to = net_address_from_octets(CMSG_DATA(item), 16, net_address_port(to));
    }
    return size;
}

static void attach(struct msghdr *message, union packet_info *info, int level, int type, const void *data, size_t size)
{
    memset(info, 0, sizeof *info);
    info->header = (struct cmsghdr){.cmsg_len = CMSG_LEN(size), .cmsg_level = level, .cmsg_type = type};
    memcpy(info->space + CMSG_LEN(0), data, size);
    message->msg_control = info;
    message->msg_controllen = CMSG_SPACE(size);
}

bool udp_send(int fd, const struct net_address *from, const struct net_address *to, const void *data, size_t size)
{
    union packet_info info;
    struct msghdr message = {.msg_name = (void *)to,
                             .msg_namelen = net_address_size(to),
                             .msg_iov = &(struct iovec){(void *)data, size},
                             .msg_iovlen = 1};
    if (from && from->any.sa_family == AF_INET)
        attach(&message, &info, IPPROTO_IP, IP_PKTINFO, &(struct in_pktinfo){.ipi_spec_dst = from->v4.sin_addr},
               sizeof(struct in_pktinfo));
    else if (from)
        attach(&message, &info, IPPROTO_IPV6, IPV6_PKTINFO, &(struct in6_pktinfo){.ipi6_addr = from->v6.sin6_addr},
               sizeof(struct in6_pktinfo));
    return sendmsg(fd, &message, 0) >= 0;
}
