/* Where frames may be sent. A message could name any host, so the one that it names is not taken on trust. */
#pragma once

#include "net/address.h"

/*
 * Chooses the host of a bearer that `peer` has signalled as `size` octets. That host is taken if it is the peer's own,
 * if both are loopback, or if it lies in `allowed`, which allows none when it is empty. If it is not taken, `host` is
 * the peer's, and false is returned with a warning that names `setting`. A bearer with no host is the peer's too.
 * The port of `host` is 0.
 */
bool fp_choose_host(const struct net_address *peer, const uint8_t *octets, size_t size,
                    const struct net_networks *allowed, const char *setting, struct net_address *host,
                    struct error *warning);
