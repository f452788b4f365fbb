#include "net/capture/source.h"

#include <errno.h>
#include <string.h>

enum { GZIP_WINDOW_BITS = 16 + MAX_WBITS /* the 16 asks zlib for gzip's framing */ };

static size_t read_plain(struct capture_source *source, uint8_t *out, size_t size)
{
    size_t count = fread(out, 1, size, source->file);
    if (count < size && ferror(source->file))
        error_set(&source->error, "%s", strerror(errno));
    return count;
}

/* Takes one step, and returns false if there can be no more. */
static bool unpack(struct capture_source *source)
{
    z_stream *gzip = &source->gzip;
    if (gzip->avail_in == 0) {
        gzip->next_in = source->packed;
        gzip->avail_in = (uInt)read_plain(source, source->packed, sizeof source->packed);
    }
    if (source->error.text[0] || (gzip->avail_in == 0 && !source->is_inside_member))
        return false;
    /* Some archivers pad a file with zeros. */
    if (!source->is_inside_member && gzip->next_in[0] == 0) {
        gzip->next_in++;
        gzip->avail_in--;
        return true;
    }

    int status = inflate(gzip, Z_NO_FLUSH);
    source->is_inside_member = status != Z_STREAM_END;
    if (status == Z_STREAM_END)
        status = inflateReset(gzip);
    if (status == Z_BUF_ERROR)
        return FAIL(&source->error, "the gzip data is cut short");
    return status == Z_OK || FAIL(&source->error, "the gzip data is damaged (%s)", gzip->msg ? gzip->msg : "no memory");
}

size_t capture_source_read(struct capture_source *source, uint8_t *out, size_t size)
{
    if (source->error.text[0] || size == 0)
        return 0;
    if (!source->is_gzip)
        return read_plain(source, out, size);
    source->gzip.next_out = out;
    source->gzip.avail_out = (uInt)size;
    bool has_more = true;
    while (has_more && source->gzip.avail_out > 0)
        has_more = unpack(source);
    return size - source->gzip.avail_out;
}

bool capture_source_start_gzip(struct capture_source *source, const uint8_t *start, size_t size)
{
    memcpy(source->packed, start, size);
    source->gzip = (z_stream){.next_in = source->packed, .avail_in = (uInt)size};
    source->is_gzip = inflateInit2(&source->gzip, GZIP_WINDOW_BITS) == Z_OK;
    return source->is_gzip || FAIL(&source->error, "out of memory");
}

void capture_source_close(struct capture_source *source)
{
    if (source->is_gzip)
        inflateEnd(&source->gzip);
    fclose(source->file);
}
