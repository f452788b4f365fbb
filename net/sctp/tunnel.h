/* Carries usrsctp's packets in UDP (RFC 6951), and runs its timers. */
#pragma once

#include <sys/queue.h>

#include "net/sctp/driver.h"

/* A UDP socket: the one that a stack listens on, or one of its own for an association that we start. */
struct tunnel;

/*
 * A remote UDP port. usrsctp knows a peer only as a pointer to one of these. It may use that pointer after the peer's
 * socket is closed, and puts it in cookies, so paths are recycled but never freed.
 */
struct tunnel_path {
    struct tunnel *tunnel; /* NULL once that is closed */
    struct net_address local;
    struct net_address remote;
    unsigned users;
    uint64_t idle_since_ms;
    TAILQ_ENTRY(tunnel_path) idle;
    LIST_HEAD(, tunnel_route) routes;
};

/*
 * An association's own UDP port at its peer. A NAT may change that at any time, so it is taken from each packet that
 * comes from the peer's host with the association's ports and verification tag (RFC 6951 5.4).
 */
struct tunnel_route {
    struct tunnel_path *path;         /* as usrsctp knows the peer; NULL while the route is not in use */
    uint16_t local_port, remote_port; /* SCTP's */
    uint32_t local_tag, remote_tag;
    uint16_t udp_port;
    LIST_ENTRY(tunnel_route) entry;
};

/* Starts usrsctp, the first time, and runs the timers that are due. */
void tunnel_run_timers(void);

/* Both leave the cause of a failure in errno. */
struct tunnel *tunnel_listen(struct sctp_host *host);
/* The caller holds the path returned. `wake` gets active if the peer's host says that nobody is there. */
struct tunnel_path *tunnel_connect(struct sctp_host *host, const struct net_address *local,
                                   const struct net_address *remote, struct event **wake);
void tunnel_close(struct tunnel *tunnel); /* takes NULL */

uint16_t tunnel_port(const struct tunnel *tunnel);
int tunnel_failure(const struct tunnel *tunnel); /* an errno value, or 0 */

/* The caller holds the route's path, and fills in all but `entry`. Without memory, the port is not followed. */
void tunnel_add_route(struct tunnel_route *route);
void tunnel_remove_route(struct tunnel_route *route); /* takes one that is not in use */

/* A path that nobody holds may be given to another peer. */
void tunnel_hold_path(struct tunnel_path *path);
void tunnel_release_path(struct tunnel_path *path);
