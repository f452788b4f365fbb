/* What reading a capture found, besides its messages. */
#pragma once

#include <stddef.h>
#include <stdint.h>

enum { CAPTURE_MAX_UNREAD_KINDS = 16 };

struct capture_summary {
    uint64_t packets;
    uint64_t messages;
    uint64_t retransmissions; /* chunks, whether the sender repeated them or a mirror did */
    uint64_t incomplete;      /* SCTP packets cut short, and messages with pieces missing or too large */
    /* What may hide signalling, but cannot be read. The last place takes all kinds for which there is no other. */
    struct capture_unread {
        char name[80];
        uint64_t count;
        uint64_t first_packet;
    } unread[CAPTURE_MAX_UNREAD_KINDS];
    size_t unread_kinds;
};

/* Counts a packet under a name such as "IPsec ESP". */
void capture_note_unread(struct capture_summary *summary, uint64_t packet, const char *name);
