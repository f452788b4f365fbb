/* The octets of a capture, unpacked if it is compressed with gzip. It never seeks, so a pipe will do. */
#pragma once

#include <stdint.h>
#include <stdio.h>
#include <zlib.h>

#include "base/error.h"

/* Start with zeros, but for `file`. */
struct capture_source {
    FILE *file;
    bool is_gzip;
    bool is_inside_member; /* gzip files may be joined end to end */
    z_stream gzip;
    uint8_t packed[4096];
    struct error error; /* empty, unless reading has failed */
};

/* Returns fewer than `size` only at the end of the file, or with `error` set. */
size_t capture_source_read(struct capture_source *source, uint8_t *out, size_t size);

/* Unpacks from here on. `start` is the few octets of the gzip file that have been read already. */
bool capture_source_start_gzip(struct capture_source *source, const uint8_t *start, size_t size);

/* Closes the file too. */
void capture_source_close(struct capture_source *source);
