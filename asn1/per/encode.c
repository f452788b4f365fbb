#include "asn1/per/per.h"

#include <endian.h>
#include <inttypes.h>
#include <string.h>

#include "asn1/per/path.h"

enum { FIRST_CAPACITY = 256, WINDOW = sizeof(uint64_t) };

/* Everything from `position` on is zero, and a window's worth of it always exists. */
struct encoder {
    uint8_t *data;
    size_t capacity;
    size_t position; /* in bits */
    struct arena *arena;
    struct path *path;
    struct error *error;
};

static bool encode(struct encoder *encoder, const struct value *value);

/* ---- Bits, numbers and lengths (X.691 clause 11) ---- */

static bool enlarge(struct encoder *encoder, size_t needed)
{
    size_t capacity = MAX(MAX(2 * encoder->capacity, FIRST_CAPACITY), needed);
    uint8_t *data = arena_alloc(encoder->arena, capacity);
    if (!data)
        return FAIL(encoder->error, "the message needs more memory than its limit");
    if (encoder->data)
        memcpy(data, encoder->data, encoder->capacity);
    encoder->data = data;
    encoder->capacity = capacity;
    return true;
}

static inline bool reserve(struct encoder *encoder, size_t octets)
{
    size_t needed = encoder->position / 8 + octets + WINDOW;
    return needed <= encoder->capacity || enlarge(encoder, needed);
}

static void align(struct encoder *encoder)
{
    encoder->position = (encoder->position + 7) & ~(size_t)7;
}

/* Up to 32 bits. */
static inline bool write_bits(struct encoder *encoder, unsigned count, uint32_t bits)
{
    if (!reserve(encoder, 0))
        return false;
    uint8_t *octet = encoder->data + encoder->position / 8;
    uint64_t window = htobe64((uint64_t)*octet << 56 | (uint64_t)bits << 32 << (32 - count) >> encoder->position % 8);
    memcpy(octet, &window, sizeof window);
    encoder->position += count;
    return true;
}

/* A number with more than 65536 values is sent as a count of octets, and then those octets (X.691 11.5.7.4). */
static bool write_wide(struct encoder *encoder, uint64_t span, uint64_t offset)
{
    unsigned octets = (per_bits_for(offset | 1) + 7) / 8, width = 8 * octets;
    if (!write_bits(encoder, per_bits_for((per_bits_for(span) - 1) / 8), octets - 1))
        return false;
    align(encoder);
    if (width > 32 && !write_bits(encoder, width - 32, (uint32_t)(offset >> 32)))
        return false;
    return write_bits(encoder, MIN(width, 32), (uint32_t)offset);
}

static bool write_bounded(struct encoder *encoder, int64_t min, int64_t max, int64_t number)
{
    if (number < min || number > max)
        return FAIL(encoder->error, "%" PRId64 " is outside %" PRId64 " to %" PRId64, number, min, max);
    uint64_t span = (uint64_t)(max - min), offset = (uint64_t)(number - min);
    if (span > UINT16_MAX)
        return write_wide(encoder, span, offset);
    unsigned width = per_bits_for(span);
    if (span >= UINT8_MAX) {
        width = span == UINT8_MAX ? 8 : 16;
        align(encoder);
    }
    return write_bits(encoder, width, (uint32_t)offset);
}

/* Writes the determinant for as much of `left` as one can count, and gives that. A fragment needs another after it. */
static bool write_length(struct encoder *encoder, size_t left, size_t *counted)
{
    align(encoder);
    *counted = left < PER_FRAGMENT ? left : MIN(left / PER_FRAGMENT, 4) * PER_FRAGMENT;
    if (left < 0x80)
        return write_bits(encoder, 8, (uint32_t)left);
    if (left < PER_FRAGMENT)
        return write_bits(encoder, 16, 0x8000 | (uint32_t)left);
    return write_bits(encoder, 8, 0xc0 | (uint32_t)(*counted / PER_FRAGMENT));
}

static bool write_unbounded(struct encoder *encoder, bool is_signed, int64_t number)
{
    uint64_t magnitude = (uint64_t)(number < 0 ? ~number : number) << is_signed;
    size_t octets = 1;
    while (octets < sizeof number && magnitude >> 8 * octets)
        octets++;
    bool ok = write_length(encoder, octets, &octets);
    for (; ok && octets; octets--)
        ok = write_bits(encoder, 8, (uint8_t)((uint64_t)number >> 8 * (octets - 1)));
    return ok;
}

/* The extension bit, if the type has one. `extended` says whether the number lies outside the root. */
static bool write_extension_bit(struct encoder *encoder, const struct value *value, bool *extended)
{
    const struct type *type = value->type;
    *extended = type->extensible && (value->number < type->min || value->number > type->max);
    return !type->extensible || write_bits(encoder, 1, *extended);
}

/* Of an enumeration or a choice. */
static bool write_index(struct encoder *encoder, const struct value *value)
{
    bool extended;
    if (!write_extension_bit(encoder, value, &extended))
        return false;
    if (!extended || value->number < 0)
        return write_bounded(encoder, 0, value->type->max, value->number);
    int64_t small = value->number - value->type->max - 1;
    if (small < 64)
        return write_bits(encoder, 7, (uint32_t)small);
    return write_bits(encoder, 1, 1) && write_unbounded(encoder, false, small);
}

/* The size of a string or list, unless it takes the general length form, which `counted` then says. */
static bool write_size(struct encoder *encoder, const struct value *value, bool *counted)
{
    const struct type *type = value->type;
    if (!write_extension_bit(encoder, value, counted))
        return false;
    if (!*counted && (value->number < type->min || value->number > type->max))
        return FAIL(encoder->error, "a size of %" PRId64 " is outside %" PRId64 " to %" PRId64, value->number,
                    type->min, type->max);
    *counted |= type->max > PER_LONGEST_BOUNDED_SIZE;
    return *counted || write_bounded(encoder, type->min, type->max, value->number);
}

/* ---- Strings ---- */

static bool write_contents(struct encoder *encoder, const uint8_t *data, size_t bits)
{
    size_t done = 0;
    if (encoder->position % 8 == 0 && bits >= 8) {
        if (!reserve(encoder, bits / 8))
            return false;
        memcpy(encoder->data + encoder->position / 8, data, bits / 8);
        done = bits / 8 * 8;
        encoder->position += done;
    }
    for (; done < bits; done += 8) {
        unsigned count = MIN(bits - done, 8);
        if (!write_bits(encoder, count, data[done / 8] >> (8 - count)))
            return false;
    }
    return true;
}

static bool write_counted(struct encoder *encoder, const uint8_t *data, size_t size, unsigned unit)
{
    for (size_t done = 0, part = PER_FRAGMENT; part >= PER_FRAGMENT; done += part)
        if (!write_length(encoder, size - done, &part) ||
            (part && !write_contents(encoder, data + done * unit / 8, part * unit)))
            return false;
    return true;
}

static bool encode_string(struct encoder *encoder, const struct value *string)
{
    unsigned unit = string->type->kind == KIND_BITS ? 1 : 8;
    bool counted;
    if (!write_size(encoder, string, &counted))
        return false;
    if (counted)
        return write_counted(encoder, string->data, (size_t)string->number, unit);
    if (per_string_is_aligned(string->type))
        align(encoder);
    return write_contents(encoder, string->data, (size_t)string->number * unit);
}

/* ---- Values that hold others ---- */

/* A value that takes no bits is sent as one octet. */
static bool encode_whole(struct encoder *encoder, const struct value *value)
{
    size_t start = encoder->position;
    if (!encode(encoder, value) || (encoder->position == start && !write_bits(encoder, 8, 0)))
        return false;
    align(encoder);
    return true;
}

/* An open type. Most are short, so it is written after one octet of length, and again if that was not enough. */
static bool encode_open(struct encoder *encoder, const struct value *value)
{
    if (value->type == RAW_OCTETS)
        return encode(encoder, value);
    align(encoder);
    size_t start = encoder->position / 8 + 1;
    if (!write_bits(encoder, 8, 0) || !encode_whole(encoder, value))
        return false;
    size_t size = encoder->position / 8 - start;
    if (size < 0x80) {
        encoder->data[start - 1] = (uint8_t)size;
        return true;
    }
    const uint8_t *copy = arena_copy(encoder->arena, encoder->data + start, size);
    if (!copy)
        return FAIL(encoder->error, "the message needs more memory than its limit");
    memset(encoder->data + start, 0, size);
    encoder->position = 8 * (start - 1);
    return write_counted(encoder, copy, size, 8);
}

static bool encode_additions(struct encoder *encoder, const struct value *additions, size_t count)
{
    if (count >= PER_FRAGMENT)
        return FAIL(encoder->error, "there are too many additions");
    bool ok = count <= 64 ? write_bits(encoder, 7, (uint32_t)count - 1)
                          : write_bits(encoder, 1, 1) && write_length(encoder, count, &count);
    for (size_t i = 0; ok && i < count; i++)
        ok = write_bits(encoder, 1, additions[i].type != NULL);
    for (size_t i = 0; ok && i < count; i++)
        ok = !additions[i].type || encode_open(encoder, &additions[i]);
    return ok;
}

/* Most members are small numbers within their root. */
static inline bool encode_member(struct encoder *encoder, const struct value *value)
{
    const struct type *type = value->type;
    if (type && type->width && value->number >= type->min && value->number <= type->max)
        return write_bits(encoder, type->width, (uint32_t)(value->number - type->min));
    return encode(encoder, value);
}

static bool encode_record(struct encoder *encoder, const struct value *record)
{
    const struct type *type = record->type;
    uint32_t preamble = record->number != 0;
    for (size_t i = 0; i < type->count; i++)
        if (type->members[i].optional)
            preamble = preamble << 1 | (record->items[i].type != NULL);
    if (!write_bits(encoder, type->extensible + type->optional_count, preamble))
        return false;
    for (size_t i = 0; i < type->count; i++)
        if ((record->items[i].type || !type->members[i].optional) && !encode_member(encoder, &record->items[i]))
            return path_in_member(encoder->path, &type->members[i]);
    return !record->number || encode_additions(encoder, record->items + type->count, (size_t)record->number);
}

static bool encode_choice(struct encoder *encoder, const struct value *choice)
{
    if (!write_index(encoder, choice))
        return false;
    if (choice->number > choice->type->max ? encode_open(encoder, choice->items) : encode(encoder, choice->items))
        return true;
    return choice->number < choice->type->count &&
           path_in_member(encoder->path, &choice->type->members[choice->number]);
}

static bool encode_list(struct encoder *encoder, const struct value *list)
{
    bool counted;
    if (!write_size(encoder, list, &counted))
        return false;
    size_t done = 0, part = (size_t)list->number;
    do {
        if (counted && !write_length(encoder, (size_t)list->number - done, &part))
            return false;
        for (size_t end = done + part; done < end; done++)
            if (!encode(encoder, &list->items[done]))
                return path_in_list(encoder->path, list->type, done);
    } while (counted && part >= PER_FRAGMENT);
    return true;
}

static bool encode_ie(struct encoder *encoder, const struct ie *ie)
{
    align(encoder);
    return (write_bits(encoder, 18, (uint32_t)ie->id << 2 | ie->criticality) && encode_open(encoder, &ie->value)) ||
           path_in_ie(encoder->path, ie);
}

static bool encode(struct encoder *encoder, const struct value *value)
{
    bool extended;
    if (!value->type)
        return FAIL(encoder->error, "it is missing");
    switch (value->type->kind) {
    case KIND_NULL:
        return true;
    case KIND_BOOLEAN:
    case KIND_INTEGER:
        return write_extension_bit(encoder, value, &extended) &&
               (extended ? write_unbounded(encoder, true, value->number)
                         : write_bounded(encoder, value->type->min, value->type->max, value->number));
    case KIND_ENUMERATED:
        return write_index(encoder, value);
    case KIND_BITS:
    case KIND_OCTETS:
        return encode_string(encoder, value);
    case KIND_RECORD:
        return encode_record(encoder, value);
    case KIND_CHOICE:
        return encode_choice(encoder, value);
    case KIND_LIST:
        return encode_list(encoder, value);
    case KIND_IE:
        return encode_ie(encoder, value->ie);
    default:
        return FAIL(encoder->error, "this member is not supported");
    }
}

bool per_encode(const struct value *value, struct arena *arena, struct bytes *bytes, struct error *error)
{
    struct path path;
    path.text[0] = '\0';
    struct encoder encoder = {.arena = arena, .path = &path, .error = error};
    if (!encode_whole(&encoder, value))
        return *path.text && FAIL_AT(error, "%s", path.text);
    *bytes = (struct bytes){encoder.data, encoder.position / 8};
    return true;
}
