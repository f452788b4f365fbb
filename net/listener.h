/* A listening TCP socket. */
#pragma once

#include "net/address.h"

struct event_base;
struct tcp_listener;

/* Takes over `fd`, which is non-blocking. */
typedef void tcp_acceptor(int fd, const struct net_address *peer, void *arg);

/* Returns a non-blocking socket, or -1. The port of `address` may be 0. */
int tcp_listening_socket(const struct net_address *address, struct error *error);

/* The same, with a callback for each connection. */
struct tcp_listener *tcp_listener_new(struct event_base *base, const struct net_address *address, tcp_acceptor *accept,
                                      void *arg, struct error *error);
void tcp_listener_free(struct tcp_listener *listener); /* takes NULL */
struct net_address tcp_listener_address(const struct tcp_listener *listener);
