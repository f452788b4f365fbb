/*
 * Writes a pcap file that Wireshark dissects with no settings.
 *
 * It records messages, not packets: each becomes plain SCTP in IP with made-up sequence numbers, whichever transport
 * carried it, so that the payload protocol id decides the dissector and the ports do not matter. Each record is
 * flushed, so the file can be read while it grows.
 */
#pragma once

#include "net/address.h"

struct capture_writer;

struct capture_record {
    struct net_address from;
    struct net_address to;
    uint16_t stream; /* SCTP only */
    uint32_t ppid;   /* SCTP only */
    const uint8_t *data;
    size_t size;
};

/* Creates or empties the file, readable by its owner only. Recording stops at `max_bytes`, unless that is 0. */
struct capture_writer *capture_writer_open(const char *path, uint64_t max_bytes, struct error *error);

/* Both take a NULL writer. */
void capture_write_sctp(struct capture_writer *writer, const struct capture_record *record);
void capture_write_udp(struct capture_writer *writer, const struct capture_record *record);

/* Records left out, for `max_bytes` or because writing failed. */
uint64_t capture_writer_dropped(const struct capture_writer *writer);

/* False if writing failed at any time. Takes NULL. */
bool capture_writer_close(struct capture_writer *writer, struct error *error);
