/* The host's sockets, non-blocking. Functions that return -1 or false leave the cause in errno. */
#pragma once

#include <sys/types.h>

#include "net/address.h"

/* An IPv6 socket serves IPv4 too. */
int socket_open(const struct net_address *address, int type, int protocol);
void socket_close(int fd); /* keeps errno; takes -1 */
bool socket_set(int fd, int level, int name, int value);
struct net_address socket_local_address(int fd);

/* A UDP socket that learns which of the host's addresses each datagram was sent to. */
int udp_open(const struct net_address *local);

/* Returns the datagram's whole size, which may exceed `capacity`. `to` comes in as the socket's address, and gets the
 * host that the sender used. */
ssize_t udp_receive(int fd, void *data, size_t capacity, struct net_address *from, struct net_address *to);

/* `from` chooses the source address of a socket bound to the wildcard, and may be NULL. */
bool udp_send(int fd, const struct net_address *from, const struct net_address *to, const void *data, size_t size);
