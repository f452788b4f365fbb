/* Makes a TCP connection to a host, trying each of its addresses in turn. */
#pragma once

#include "net/address.h"

struct event_base;
struct tcp_dialer;

/* Takes over `fd`, which is non-blocking. If that is -1, `failure` says why. The dialer no longer exists. */
typedef void tcp_dialed(int fd, const char *failure, void *arg);

/* `done` is called once, from the loop. There is no time limit but the host's. Returns NULL if memory is short. */
struct tcp_dialer *tcp_dial(struct event_base *base, const char *host, uint16_t port, tcp_dialed *done, void *arg);

/* `done` will not be called. Takes NULL. */
void tcp_dial_cancel(struct tcp_dialer *dialer);
