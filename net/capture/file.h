/* The frames of a pcap or pcapng file. libpcap is of no use here, as it wants all of a file's interfaces alike. */
#pragma once

#include <stdio.h>
#include <sys/time.h>

#include "base/buffer.h"
#include "base/error.h"

enum {
    CAPTURE_MAGIC_SIZE = 8,
    CAPTURE_NOT_A_PACKET = -1, /* the link type of a record that Wireshark numbers, but that holds no packet */
};

struct capture_frame {
    int link_type; /* a LINKTYPE_ number of tcpdump.org */
    struct timeval time;
    struct bytes data; /* valid during the callback */
    bool is_cut;       /* by the snap length */
};

/* Returns false to stop reading. */
typedef bool capture_frame_visitor(const struct capture_frame *frame, void *arg);

/* Closes the file. Fails if it is of another format or damaged, after visiting what came before the damage. */
bool capture_file_read(FILE *file, capture_frame_visitor *visit, void *arg, struct error *error);

/* Whether a file that starts with these octets is one that capture_file_read() reads, or refuses by name. */
bool capture_has_magic(const uint8_t *data, size_t size);
