#include "net/capture/file.h"

#include <inttypes.h>
#include <string.h>

#include "net/capture/source.h"
#include "net/octets.h"

enum { MAX_RECORD_BYTES = 16 << 20, MAX_INTERFACES = 65536, MICROSECONDS = 1000000 };

/* The first word of a pcap file. Some old Linux versions of tcpdump wrote the third, with longer record headers. */
static const uint32_t pcap_magic = 0xa1b2c3d4, pcap_nanosecond_magic = 0xa1b23c4d, pcap_modified_magic = 0xa1b2cd34;
enum { PCAP_HEADER = 24, PCAP_RECORD_HEADER = 16, PCAP_MODIFIED_RECORD_HEADER = 24 };

enum {
    BLOCK_INTERFACE = 1,
    BLOCK_OLD_PACKET = 2,
    BLOCK_SIMPLE_PACKET = 3,
    BLOCK_ENHANCED_PACKET = 6,
    BLOCK_JOURNAL_ENTRY = 9,
    BLOCK_CUSTOM = 0xbad,
    BLOCK_CUSTOM_NOT_TO_COPY = 0x40000bad,
    BLOCK_SECTION = 0x0a0d0d0a,
    BYTE_ORDER_MAGIC = 0x1a2b3c4d,
    OPTION_END = 0,
    OPTION_TIME_RESOLUTION = 9,
    OPTION_TIME_OFFSET = 14,
};

struct interface {
    int link_type;
    uint32_t snap_length;
    uint64_t ticks_per_second;
    uint64_t offset_seconds;
};

struct file {
    struct capture_source source;
    capture_frame_visitor *visit;
    void *arg;
    struct error *error;
    bool is_big_endian;
    bool is_stopped;
    uint64_t frames;
    struct buffer record;
    struct buffer interfaces; /* of this pcapng section */
};

/* ---- What both formats need ---- */

static uint32_t number_at(const struct file *file, const uint8_t *data, size_t size)
{
    uint32_t value = octets_get(data, size);
    return file->is_big_endian ? value : __builtin_bswap32(value) >> 8 * (4 - size);
}

static bool read_exactly(struct file *file, uint8_t *out, size_t size)
{
    return capture_source_read(&file->source, out, size) == size || FAIL(file->error, "the file is cut short");
}

/* Reads the start of a record. The file may end before one, and then `is_stopped` is set. */
static bool read_start(struct file *file, uint8_t *out, size_t size)
{
    file->is_stopped = capture_source_read(&file->source, out, 1) == 0;
    return file->is_stopped || read_exactly(file, out + 1, size - 1);
}

/* Adds `size` octets of the file to `record`. */
static bool read_more(struct file *file, size_t size)
{
    if (size == 0)
        return true;
    uint8_t *room = buffer_extend(&file->record, size);
    if (!room)
        return FAIL(file->error, "the file is damaged: a record claims to have %zu octets", size);
    return read_exactly(file, room, size);
}

static struct timeval time_of(const struct interface *interface, uint64_t ticks)
{
    /* Nonsense is wrapped into some thousands of years, so that callers can count in microseconds. */
    uint64_t seconds = (ticks / interface->ticks_per_second + interface->offset_seconds) % (UINT64_C(1) << 40);
    uint64_t rest = ticks % interface->ticks_per_second;
    uint64_t microseconds = rest <= UINT64_MAX / MICROSECONDS ? rest * MICROSECONDS / interface->ticks_per_second
                                                              : rest / (interface->ticks_per_second / MICROSECONDS);
    return (struct timeval){(time_t)seconds, (suseconds_t)MIN(microseconds, MICROSECONDS - 1)};
}

static void deliver(struct file *file, struct capture_frame frame)
{
    file->frames++;
    file->is_stopped = !file->visit(&frame, file->arg);
}

/* ---- pcap ---- */

static bool is_pcap_magic(uint32_t word)
{
    return word == pcap_magic || word == pcap_nanosecond_magic || word == pcap_modified_magic;
}

static bool read_pcap(struct file *file, const uint8_t start[CAPTURE_MAGIC_SIZE])
{
    uint8_t header[PCAP_HEADER];
    if (!read_exactly(file, header + CAPTURE_MAGIC_SIZE, PCAP_HEADER - CAPTURE_MAGIC_SIZE))
        return false;
    file->is_big_endian = is_pcap_magic(octets_get(start, 4));
    uint32_t magic = number_at(file, start, 4);
    /* The link type's upper half tells of frame check sequences, which the lengths in IP headers leave out anyway. */
    struct interface interface = {.link_type = (int)(number_at(file, header + 20, 4) & 0xffff),
                                  .ticks_per_second = magic == pcap_nanosecond_magic ? 1000000000 : MICROSECONDS};
    size_t header_size = magic == pcap_modified_magic ? PCAP_MODIFIED_RECORD_HEADER : PCAP_RECORD_HEADER;

    while (!file->is_stopped) {
        if (!read_start(file, header, header_size))
            return false;
        if (file->is_stopped)
            break;
        buffer_clear(&file->record);
        if (!read_more(file, number_at(file, header + 8, 4)))
            return false;
        uint64_t ticks = number_at(file, header, 4) * interface.ticks_per_second + number_at(file, header + 4, 4);
        deliver(file,
                (struct capture_frame){interface.link_type, time_of(&interface, ticks), buffer_bytes(&file->record),
                                       file->record.size < number_at(file, header + 12, 4)});
    }
    return true;
}

/* ---- pcapng ---- */

/* The octet is a negative power of ten, or with its top bit of two. Returns 0 if that is too fine. */
static uint64_t ticks_per_second(uint8_t resolution)
{
    uint64_t ticks = 1, base = resolution & 0x80 ? 2 : 10;
    for (unsigned i = 0; i < (resolution & 0x7fU); i++)
        if (__builtin_mul_overflow(ticks, base, &ticks))
            return 0;
    return ticks;
}

static bool take_interface(struct file *file, struct bytes body)
{
    if (body.size < 8)
        return FAIL(file->error, "the file is damaged: an interface's block is too short");
    struct interface interface = {(int)number_at(file, body.data, 2), number_at(file, body.data + 4, 4), MICROSECONDS,
                                  0};
    for (size_t at = 8; at + 4 <= body.size;) {
        uint32_t code = number_at(file, body.data + at, 2), size = number_at(file, body.data + at + 2, 2);
        const uint8_t *value = body.data + at + 4;
        at += 4 + octets_padded(size);
        if (code == OPTION_END || at > body.size)
            break;
        if (code == OPTION_TIME_RESOLUTION && size == 1)
            interface.ticks_per_second = ticks_per_second(value[0]);
        if (code == OPTION_TIME_OFFSET && size == 8) {
            uint64_t first = number_at(file, value, 4), second = number_at(file, value + 4, 4);
            interface.offset_seconds = file->is_big_endian ? first << 32 | second : second << 32 | first;
        }
    }
    if (interface.ticks_per_second == 0)
        return FAIL(file->error, "an interface's time resolution is too fine for 64 bits");
    return buffer_append(&file->interfaces, &interface, sizeof interface) ||
           FAIL(file->error, "a section has more than %d interfaces", MAX_INTERFACES);
}

static bool take_packet(struct file *file, uint32_t type, struct bytes body)
{
    bool is_simple = type == BLOCK_SIMPLE_PACKET;
    size_t header_size = is_simple ? 4 : 20;
    if (body.size < header_size)
        return FAIL(file->error, "the file is damaged: a packet's block is too short");
    size_t index = is_simple ? 0 : number_at(file, body.data, type == BLOCK_OLD_PACKET ? 2 : 4);
    struct interface interface;
    if (index >= file->interfaces.size / sizeof interface)
        return FAIL(file->error, "the file is damaged: it does not describe interface %zu", index);
    memcpy(&interface, file->interfaces.data + index * sizeof interface, sizeof interface);

    uint32_t original_size = number_at(file, body.data + header_size - 4, 4);
    struct capture_frame frame = {.link_type = interface.link_type, .data.data = body.data + header_size};
    if (is_simple) {
        frame.data.size = interface.snap_length ? MIN(original_size, interface.snap_length) : original_size;
    } else {
        uint64_t ticks = (uint64_t)number_at(file, body.data + 4, 4) << 32 | number_at(file, body.data + 8, 4);
        frame.time = time_of(&interface, ticks);
        frame.data.size = number_at(file, body.data + 12, 4);
    }
    if (frame.data.size > body.size - header_size)
        return FAIL(file->error, "the file is damaged: a packet is longer than its block");
    frame.is_cut = frame.data.size < original_size;
    deliver(file, frame);
    return true;
}

/* Each section has a byte order of its own, and numbers its interfaces from 0. */
static bool start_section(struct file *file)
{
    if (!read_more(file, 8))
        return false;
    file->is_big_endian = octets_get(file->record.data, 4) == BYTE_ORDER_MAGIC;
    if (number_at(file, file->record.data, 4) != BYTE_ORDER_MAGIC)
        return FAIL(file->error, "the file is damaged: a section has no byte-order mark");
    uint32_t version = number_at(file, file->record.data + 4, 2);
    buffer_clear(&file->interfaces);
    return version == 1 || FAIL(file->error, "pcapng version %" PRIu32 " is not read", version);
}

/* A block is its type, its length, a body, and the length again. `start` holds the first two. */
static bool take_block(struct file *file, const uint8_t start[8])
{
    buffer_clear(&file->record);
    uint32_t type = number_at(file, start, 4);
    if (type == BLOCK_SECTION && !start_section(file))
        return false;
    uint32_t size = number_at(file, start + 4, 4);
    if (size < 12 + file->record.size || size % 4 != 0)
        return FAIL(file->error, "the file is damaged: a block claims to have %" PRIu32 " octets", size);
    if (!read_more(file, size - 8 - file->record.size))
        return false;
    struct bytes body = {file->record.data, size - 12};
    if (number_at(file, body.data + body.size, 4) != size)
        return FAIL(file->error, "the file is damaged: a block's two lengths differ");

    if (type == BLOCK_INTERFACE)
        return take_interface(file, body);
    if (type == BLOCK_ENHANCED_PACKET || type == BLOCK_SIMPLE_PACKET || type == BLOCK_OLD_PACKET)
        return take_packet(file, type, body);
    if (type == BLOCK_JOURNAL_ENTRY || type == BLOCK_CUSTOM || type == BLOCK_CUSTOM_NOT_TO_COPY)
        deliver(file, (struct capture_frame){.link_type = CAPTURE_NOT_A_PACKET});
    return true;
}

static bool read_pcapng(struct file *file, uint8_t start[8])
{
    while (!file->is_stopped)
        if (!take_block(file, start) || (!file->is_stopped && !read_start(file, start, 8)))
            return false;
    return true;
}

/* ---- Telling the format ---- */

#define MAGIC(text) text, sizeof(text) - 1
#define CONVERT "convert it with 'editcap -F pcapng'"

static const struct other_format {
    const char *magic;
    size_t magic_size;
    const char *name;
    const char *remedy;
} other_formats[] = {
    {MAGIC("\x28\xb5\x2f\xfd"), "compressed with zstd", "pipe it through 'zstd -dc'"},
    {MAGIC("\x04\x22\x4d\x18"), "compressed with lz4", "pipe it through 'lz4 -dc'"},
    {MAGIC("\3757zXZ"), "compressed with xz", "pipe it through 'xz -dc'"},
    {MAGIC("BZh"), "compressed with bzip2", "pipe it through 'bzip2 -dc'"},
    {MAGIC("\x1f\x8b\x08"), "compressed with gzip twice", "pipe it through 'gzip -dc'"},
    {MAGIC("PK\3\4"), "a zip archive", "unpack it"},
    {MAGIC("7z\xbc\xaf"), "a 7-Zip archive", "unpack it"},
    {MAGIC("snoop\0\0\0"), "a snoop capture", CONVERT},
    {MAGIC("GMBU"), "a Network Monitor capture", CONVERT},
    {MAGIC("RTSS"), "a Network Monitor capture", CONVERT},
    {MAGIC("XCP\0"), "a NetXRay or Sniffer capture", CONVERT},
    {MAGIC("TRSNIFF "), "a Sniffer capture", CONVERT},
    {MAGIC("\0\0\2\0\x12\5\0\x10"), "a Tektronix K12 capture", CONVERT},
};

static const struct other_format *find_other_format(const uint8_t *data, size_t size)
{
    for (size_t i = 0; i < COUNT_OF(other_formats); i++)
        if (size >= other_formats[i].magic_size &&
            memcmp(data, other_formats[i].magic, other_formats[i].magic_size) == 0)
            return &other_formats[i];
    return NULL;
}

static bool is_pcap(const uint8_t *data, size_t size)
{
    return size >= 4 && (is_pcap_magic(octets_get(data, 4)) || is_pcap_magic(__builtin_bswap32(octets_get(data, 4))));
}

static bool is_pcapng(const uint8_t *data, size_t size)
{
    return size >= 4 && octets_get(data, 4) == BLOCK_SECTION;
}

bool capture_has_magic(const uint8_t *data, size_t size)
{
    return is_pcap(data, size) || is_pcapng(data, size) || find_other_format(data, size);
}

static bool read_any_format(struct file *file)
{
    uint8_t start[CAPTURE_MAGIC_SIZE];
    size_t size = capture_source_read(&file->source, start, sizeof start);
    if (size >= 2 && start[0] == 0x1f && start[1] == 0x8b && capture_source_start_gzip(&file->source, start, size))
        size = capture_source_read(&file->source, start, sizeof start);

    const struct other_format *other = find_other_format(start, size);
    if (other)
        return FAIL(file->error, "it is %s, which is not read; %s", other->name, other->remedy);
    if (!capture_has_magic(start, size))
        return FAIL(file->error, "not a pcap or pcapng file%s", file->source.is_gzip ? " inside the gzip" : "");
    if (size < sizeof start)
        return FAIL(file->error, "the file is cut short");
    return is_pcap(start, size) ? read_pcap(file, start) : read_pcapng(file, start);
}

bool capture_file_read(FILE *stream, capture_frame_visitor *visit, void *arg, struct error *error)
{
    struct file file = {.source.file = stream,
                        .visit = visit,
                        .arg = arg,
                        .error = error,
                        .record.limit = MAX_RECORD_BYTES,
                        .interfaces.limit = MAX_INTERFACES * sizeof(struct interface)};
    bool is_whole = read_any_format(&file);
    /* A failure to read or unpack looks like an early end from above, so its own words come first. */
    if (file.source.error.text[0])
        is_whole = FAIL(error, "%s", file.source.error.text);
    if (!is_whole && file.frames)
        error_prefix(error, "packet %" PRIu64, file.frames + 1);
    capture_source_close(&file.source);
    buffer_free(&file.record);
    buffer_free(&file.interfaces);
    return is_whole;
}
