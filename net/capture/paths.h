/*
 * Learns which pairs of hosts are ways between the same two SCTP endpoints. A multi-homed association keeps its tags
 * when it fails over to other addresses, so two paths on which one tag is seen belong together.
 */
#pragma once

#include "base/map.h"
#include "net/address.h"

/* One direction between two hosts. */
struct capture_path {
    struct net_address from; /* with port 0 */
    struct net_address to;
    size_t rank; /* the number of pairs of hosts that were seen before this one */
    struct capture_path *reverse;
    struct capture_path *earlier; /* a path between the same endpoints that was seen before, or NULL */
};

/* Start with zeros. */
struct capture_paths {
    struct map by_hosts;
};

/* Ignores the ports. NULL once 65,536 pairs of hosts are known. */
struct capture_path *capture_paths_find(struct capture_paths *paths, const struct net_address *from,
                                        const struct net_address *to);
void capture_paths_join(struct capture_path *one, struct capture_path *other);
/* The first path that was seen between this one's endpoints. */
struct capture_path *capture_paths_first(struct capture_path *path);
void capture_paths_free(struct capture_paths *paths);
