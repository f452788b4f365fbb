/*
 * Reads NBAP and RNSAP PDUs from a pcap or pcapng file.
 *
 * Link types: Ethernet with any VLAN tags, Linux cooked (both versions), raw IP and BSD loopback. On them IPv4 or IPv6,
 * and SCTP, plain or in UDP on any port. Bundled chunks are split, fragments are joined, and retransmissions are
 * dropped. M3UA and SCCP are taken off RNSAP, and its segments joined.
 */
#pragma once

#include <stdio.h>
#include <sys/time.h>

#include "net/address.h"

enum capture_protocol {
    CAPTURE_NBAP,  /* payload protocol id 25 */
    CAPTURE_RNSAP, /* SCCP user data, unless it is addressed to another subsystem */
    CAPTURE_OTHER, /* any other SCTP message but M3UA. Real equipment sends NBAP under other ids too: try decoding it */
};

struct capture_message {
    enum capture_protocol protocol;
    uint64_t packet; /* the number, from 1, of the packet that completed it, as Wireshark shows it */
    struct timeval time;
    struct net_address from; /* with SCTP ports */
    struct net_address to;
    uint16_t stream;
    uint32_t ppid;
    uint64_t connection; /* RNSAP: from 1, the same for both directions of an SCCP connection; 0 if connectionless */
    const uint8_t *data; /* valid during the callback */
    size_t size;
};

struct capture_summary {
    uint64_t packets;
    uint64_t messages;
    uint64_t retransmissions; /* chunks */
    uint64_t incomplete;      /* packets cut short, IP fragments, and messages with pieces missing or too large */
};

/* Returns false to stop reading. */
typedef bool capture_visitor(const struct capture_message *message, void *arg);

/* Calls `visit` for each message in turn. `path` may be "-". `summary` may be NULL. Fails if the file cannot be read
 * or is damaged, after visiting what came before the damage. */
bool capture_read(const char *path, capture_visitor *visit, void *arg, struct capture_summary *summary,
                  struct error *error);

/* The same on an open file, which it closes. */
bool capture_read_file(FILE *file, capture_visitor *visit, void *arg, struct capture_summary *summary,
                       struct error *error);

/* Whether a file that starts with these octets is pcap or pcapng. */
bool capture_has_magic(const uint8_t *data, size_t size);
