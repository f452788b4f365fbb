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
struct event_base;

struct capture_record {
    struct net_address from;
    struct net_address to;
    uint16_t stream; /* SCTP only */
    uint32_t ppid;   /* SCTP only */
    const uint8_t *data;
    size_t size;
};

struct capture_settings {
    struct event_base *base;     /* serves a pipe; it must outlive the writer, and SIGPIPE must be ignored */
    const char *path;            /* a file or a pipe; the text must outlive the writer */
    uint64_t max_bytes;          /* recording to a file stops here, unless it is 0 */
    bool keeps_all_earlier;      /* PATH.1 moves on to PATH.2, and so on; otherwise it is replaced */
    unsigned wait_for_reader_ms; /* how long opening a pipe may wait */
};

/* Why a message was left out. */
enum capture_drop {
    CAPTURE_DROP_MAX_BYTES,
    CAPTURE_DROP_WRITE_FAILED,
    CAPTURE_DROP_NO_READER,
    CAPTURE_DROP_SLOW_READER,
    CAPTURE_DROP_COUNT,
};
extern const char *const capture_drop_names[CAPTURE_DROP_COUNT];

/* Touches no file, and records nothing before capture_writer_start(). NULL without memory. */
struct capture_writer *capture_writer_new(const struct capture_settings *settings);

/*
 * Starts a file that only its owner can read, after renaming an earlier one to PATH.1. Fails if another writer has the
 * path. Call it again to follow the path after the file was moved away; if that fails, the old file stays in use.
 */
bool capture_writer_start(struct capture_writer *writer, struct error *error);

/* Both of the above. */
struct capture_writer *capture_writer_open(const struct capture_settings *settings, struct error *error);

/* Both take a NULL writer. */
void capture_write_sctp(struct capture_writer *writer, const struct capture_record *record);
void capture_write_udp(struct capture_writer *writer, const struct capture_record *record);

/* Takes NULL. */
uint64_t capture_writer_dropped(const struct capture_writer *writer, enum capture_drop reason);

/* False if a failure to write has stopped the file. Takes NULL. */
bool capture_writer_close(struct capture_writer *writer, struct error *error);
