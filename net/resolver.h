/* Host names to addresses by the system's resolver, without blocking the loop. */
#pragma once

#include "net/address.h"

#define NET_MAX_ADDRESSES 4

struct event_base;
struct net_lookup;

struct net_addresses {
    size_t count;
    struct net_address entries[NET_MAX_ADDRESSES]; /* IPv4 first */
};

/* `failure` is NULL on success, and then there is at least one address. The lookup no longer exists. */
typedef void net_lookup_done(const struct net_addresses *addresses, const char *failure, void *arg);

/* `host` may also be an address. `done` is called once, from the loop. Returns NULL if memory is short. */
struct net_lookup *net_lookup_start(struct event_base *base, const char *host, uint16_t port, net_lookup_done *done,
                                    void *arg);

/* `done` will not be called. Takes NULL. */
void net_lookup_cancel(struct net_lookup *lookup);
