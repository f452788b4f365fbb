#include "asn1/per/per.h"

#include <endian.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "asn1/per/path.h"

/* Positions are in bits. `end` is that of the innermost length-prefixed value. */
struct source {
    struct bytes bytes;
    size_t position, end;
    size_t first_bit;
};

struct decoder {
    struct source source;
    const struct per_input *input;
    struct arena *arena;
    unsigned depth_left;
    enum per_status status;
    size_t failed_at;
    struct path *path;
    struct error *error;
};

#define REFUSE(decoder, bit, ...)                                                                                      \
    ((decoder)->failed_at = (decoder)->source.first_bit + (bit), FAIL((decoder)->error, __VA_ARGS__))

static bool decode(struct decoder *decoder, const struct type *type, struct ie_scope scope, struct value *value);

static bool ends_early(struct decoder *decoder)
{
    return REFUSE(decoder, decoder->source.position, "the data ends here");
}

static void *allocate(struct decoder *decoder, size_t size)
{
    void *memory = arena_alloc(decoder->arena, size);
    if (!memory) {
        decoder->status = PER_NO_MEMORY;
        (void)REFUSE(decoder, decoder->source.position, "the message needs more memory than its limit");
    }
    return memory;
}

/* ---- Bits, numbers and lengths (X.691 clause 11) ---- */

static size_t bits_left(const struct decoder *decoder)
{
    return decoder->source.end - decoder->source.position;
}

static void align(struct decoder *decoder)
{
    decoder->source.position = (decoder->source.position + 7) & ~(size_t)7;
}

/* Up to 32 bits, which must be there. */
static inline uint32_t peek_bits(const struct source *source, unsigned count)
{
    size_t octet = source->position / 8;
    uint64_t window = 0;
    if (source->bytes.size - octet >= sizeof window) {
        memcpy(&window, source->bytes.data + octet, sizeof window);
        window = be64toh(window);
    } else {
        for (unsigned shift = 56; octet < source->bytes.size; shift -= 8)
            window |= (uint64_t)source->bytes.data[octet++] << shift;
    }
    return (uint32_t)(window << source->position % 8 >> 32 >> (32 - count));
}

static inline bool read_bits(struct decoder *decoder, unsigned count, uint32_t *bits)
{
    if (count > bits_left(decoder))
        return ends_early(decoder);
    *bits = peek_bits(&decoder->source, count);
    decoder->source.position += count;
    return true;
}

static inline bool read_extension_bit(struct decoder *decoder, const struct type *type, bool *extended)
{
    uint32_t bit = 0;
    bool ok = !type->extensible || read_bits(decoder, 1, &bit);
    *extended = bit;
    return ok;
}

static bool out_of_bounds(struct decoder *decoder, unsigned width, int64_t number, int64_t min, int64_t max)
{
    return REFUSE(decoder, decoder->source.position - width, "%" PRId64 " is outside %" PRId64 " to %" PRId64, number,
                  min, max);
}

/* A number with more than 65536 values is sent as a count of octets, and then those octets (X.691 11.5.7.4). */
static bool read_wide(struct decoder *decoder, int64_t min, int64_t max, int64_t *number)
{
    uint64_t span = (uint64_t)(max - min);
    uint32_t octets_less_one, high = 0, low;
    if (!read_bits(decoder, per_bits_for((per_bits_for(span) - 1) / 8), &octets_less_one))
        return false;
    unsigned width = 8 * (octets_less_one + 1);
    align(decoder);
    if (width > 32 && !read_bits(decoder, width - 32, &high))
        return false;
    if (!read_bits(decoder, MIN(width, 32), &low))
        return false;
    uint64_t offset = (uint64_t)high << 32 | low;
    *number = (int64_t)((uint64_t)min + offset);
    return offset <= span || out_of_bounds(decoder, width, *number, min, max);
}

static inline bool read_bounded(struct decoder *decoder, int64_t min, int64_t max, int64_t *number)
{
    if (max - min > UINT16_MAX)
        return read_wide(decoder, min, max, number);
    uint32_t span = (uint32_t)(max - min), offset;
    unsigned width = per_bits_for(span);
    if (span >= UINT8_MAX) {
        width = span == UINT8_MAX ? 8 : 16;
        align(decoder);
    }
    if (!read_bits(decoder, width, &offset))
        return false;
    *number = min + offset;
    return offset <= span || out_of_bounds(decoder, width, *number, min, max);
}

/* One length determinant. With `more`, it counts a fragment, and another determinant follows that. */
static bool read_length(struct decoder *decoder, size_t *length, bool *more)
{
    uint32_t first, second = 0;
    align(decoder);
    if (!read_bits(decoder, 8, &first) || (first >> 6 == 2 && !read_bits(decoder, 8, &second)))
        return false;
    *more = first >> 6 == 3;
    *length = first < 0x80 ? first : *more ? (first & 0x3f) * PER_FRAGMENT : (first & 0x3f) << 8 | second;
    return !*more || (first >= 0xc1 && first <= 0xc4) ||
           REFUSE(decoder, decoder->source.position - 8, "%#x is not a valid length octet", first);
}

/* A number with no bounds: a length, then the octets. */
static bool read_unbounded(struct decoder *decoder, bool is_signed, int64_t *number)
{
    size_t length;
    bool more;
    if (!read_length(decoder, &length, &more))
        return false;
    if (length < 1 || length > (is_signed ? sizeof *number : 2))
        return REFUSE(decoder, decoder->source.position - 8, "a number of %zu octets is not supported", length);
    for (size_t i = 0; i < length; i++) {
        uint32_t octet;
        if (!read_bits(decoder, 8, &octet))
            return false;
        *number = i ? *number * 256 + octet : is_signed ? (int8_t)octet : (int64_t)octet;
    }
    return true;
}

/* A "normally small" number. */
static bool read_small(struct decoder *decoder, int64_t *number)
{
    uint32_t large, small;
    if (!read_bits(decoder, 1, &large))
        return false;
    if (large)
        return read_unbounded(decoder, false, number);
    if (!read_bits(decoder, 6, &small))
        return false;
    *number = small;
    return true;
}

/* Of an enumeration or a choice. Extensions are counted on from the root. */
static bool read_index(struct decoder *decoder, const struct type *type, int64_t *index)
{
    bool extended;
    if (!read_extension_bit(decoder, type, &extended))
        return false;
    if (!extended)
        return read_bounded(decoder, 0, type->max, index);
    if (!read_small(decoder, index))
        return false;
    *index += type->max + 1;
    return true;
}

/* ---- Strings ---- */

static bool check_room(struct decoder *decoder, size_t bits)
{
    return bits <= bits_left(decoder) ||
           REFUSE(decoder, decoder->source.position, "the length says %zu octets, but %zu are left", (bits + 7) / 8,
                  bits_left(decoder) / 8);
}

static bool read_contents(struct decoder *decoder, size_t bits, const uint8_t **data)
{
    struct source *source = &decoder->source;
    if (!check_room(decoder, bits))
        return false;
    if (source->position % 8 == 0 && bits % 8 == 0) {
        *data = source->bytes.data + source->position / 8;
        source->position += bits;
        return true;
    }
    uint8_t *copy = allocate(decoder, (bits + 7) / 8);
    if (!copy)
        return false;
    for (size_t done = 0; done < bits; done += 8) {
        unsigned count = MIN(bits - done, 8);
        uint32_t octet = 0;
        read_bits(decoder, count, &octet);
        copy[done / 8] = (uint8_t)(octet << (8 - count));
    }
    *data = copy;
    return true;
}

/* A string in the general length form, with its fragments joined. `unit` is 1 for bits and 8 for octets. */
static bool read_counted(struct decoder *decoder, unsigned unit, struct value *string)
{
    size_t length;
    bool more;
    if (!read_length(decoder, &length, &more))
        return false;
    string->number = (int64_t)length;
    if (!more)
        return read_contents(decoder, length * unit, &string->data);

    uint8_t *joined = allocate(decoder, bits_left(decoder) / 8);
    string->data = joined;
    for (string->number = 0; joined;) {
        const uint8_t *fragment;
        if (!read_contents(decoder, length * unit, &fragment))
            return false;
        memcpy(joined + string->number * unit / 8, fragment, (length * unit + 7) / 8);
        string->number += (int64_t)length;
        if (!more)
            return true;
        if (!read_length(decoder, &length, &more))
            return false;
    }
    return false;
}

static bool check_size(struct decoder *decoder, const struct value *value, size_t start)
{
    const struct type *type = value->type;
    return (value->number >= type->min && value->number <= type->max) ||
           REFUSE(decoder, start, "a size of %" PRId64 " is outside %" PRId64 " to %" PRId64, value->number, type->min,
                  type->max);
}

static bool decode_string(struct decoder *decoder, const struct type *type, struct value *string)
{
    unsigned unit = type->kind == KIND_BITS ? 1 : 8;
    size_t start = decoder->source.position;
    bool extended;
    if (!read_extension_bit(decoder, type, &extended))
        return false;
    if (extended || type->max > PER_LONGEST_BOUNDED_SIZE)
        return read_counted(decoder, unit, string) && (extended || check_size(decoder, string, start));
    if (!read_bounded(decoder, type->min, type->max, &string->number))
        return false;
    if (per_string_is_aligned(type))
        align(decoder);
    return read_contents(decoder, (size_t)string->number * unit, &string->data);
}

/* ---- Values that hold others ---- */

/* A value must fill its octets. One that takes no bits is sent as one octet. */
static bool decode_whole(struct decoder *decoder, const struct type *type, struct ie_scope scope, struct value *value)
{
    size_t start = decoder->source.position;
    if (!decode(decoder, type, scope, value))
        return false;
    size_t spare = (decoder->source.end - MAX(decoder->source.position, MIN(start + 1, decoder->source.end))) / 8;
    return !spare || REFUSE(decoder, decoder->source.position, "%zu %s left over after the value", spare,
                            spare == 1 ? "octet is" : "octets are");
}

/* An open type: a length, then a value of `type`, or raw octets if that is not known. */
static bool decode_open(struct decoder *decoder, const struct type *type, struct ie_scope scope, struct value *value)
{
    struct value raw = {.type = RAW_OCTETS};
    if (!read_counted(decoder, 8, &raw))
        return false;
    if (type == RAW_OCTETS) {
        *value = raw;
        return true;
    }
    struct source outer = decoder->source;
    size_t bits = 8 * (size_t)raw.number;
    if (raw.number < PER_FRAGMENT) {
        decoder->source.end = outer.position;
        decoder->source.position -= bits;
    } else {
        decoder->source = (struct source){{raw.data, bits / 8}, 0, bits, outer.first_bit + outer.position - bits};
    }
    bool ok = decode_whole(decoder, type, scope, value);
    decoder->source = outer;
    return ok;
}

static bool grow(struct decoder *decoder, struct value *value, size_t count, size_t more)
{
    /* Each item takes a bit at least, so a short message cannot ask for a long list. */
    if (more > bits_left(decoder))
        return REFUSE(decoder, decoder->source.position, "the count says %zu items, but the data ends first", more);
    struct value *items = allocate(decoder, (count + more) * sizeof *items);
    if (!items)
        return false;
    if (count)
        memcpy(items, value->items, count * sizeof *items);
    value->items = items;
    return true;
}

/* Members that a later release has put after the extension mark. */
static bool decode_additions(struct decoder *decoder, struct value *record)
{
    size_t known = record->type->count;
    uint32_t bit, count;
    if (!read_bits(decoder, 7, &count))
        return false;
    /* The top bit says that the count takes the general length form. The short form holds the count less one. */
    count++;
    if (count > 64) {
        size_t length;
        bool more;
        decoder->source.position -= 6;
        if (!read_length(decoder, &length, &more))
            return false;
        count = (uint32_t)length;
    }
    if (!grow(decoder, record, known, count))
        return false;
    record->number = count;
    struct value *additions = record->items + known;
    for (size_t i = 0; i < count && read_bits(decoder, 1, &bit); i++)
        additions[i].type = bit ? RAW_OCTETS : NULL;
    for (size_t i = 0; i < count; i++)
        if (additions[i].type && !decode_open(decoder, RAW_OCTETS, (struct ie_scope){0}, &additions[i]))
            return false;
    return true;
}

/* Most members are small numbers within their root, and are read here in one go. */
static inline bool decode_member(struct decoder *decoder, const struct type *type, struct ie_scope scope,
                                 struct value *value)
{
    struct source *source = &decoder->source;
    if (type->width && type->width <= bits_left(decoder)) {
        uint32_t offset = peek_bits(source, type->width); /* with the extension bit set, it is beyond the root */
        if (offset <= (uint32_t)(type->max - type->min)) {
            source->position += type->width;
            value->type = type;
            value->number = type->min + (int64_t)offset;
            return true;
        }
    }
    return decode(decoder, type, scope, value);
}

static bool decode_record(struct decoder *decoder, const struct type *type, struct value *record)
{
    uint32_t preamble;
    if (!read_bits(decoder, type->extensible + type->optional_count, &preamble))
        return false;
    record->items = allocate(decoder, type->count * sizeof *record->items);
    if (!record->items)
        return false;

    const struct ie_rule *rules = rules_within(decoder->input->grammar, decoder->input->body_rules, type);
    uint32_t extension_bit = 1U << type->optional_count, presence_bit = extension_bit;
    for (size_t i = 0; i < type->count; i++) {
        const struct member *member = &type->members[i];
        if (member->optional) {
            presence_bit >>= 1;
            if (!(preamble & presence_bit))
                continue;
        }
        if (!decode_member(decoder, member->type, (struct ie_scope){rules, member->field}, &record->items[i]))
            return path_in_member(decoder->path, member);
    }
    return !(preamble & extension_bit) || decode_additions(decoder, record);
}

static bool decode_choice(struct decoder *decoder, const struct type *type, struct value *choice)
{
    if (!read_index(decoder, type, &choice->number))
        return false;
    choice->items = allocate(decoder, sizeof *choice->items);
    if (!choice->items)
        return false;
    if (choice->number >= type->count)
        return decode_open(decoder, RAW_OCTETS, (struct ie_scope){0}, choice->items);
    const struct member *member = &type->members[choice->number];
    bool ok = choice->number > type->max
                  ? decode_open(decoder, member->type,
                                rules_of_alternative(decoder->input->grammar, type, choice->number), choice->items)
                  : decode_member(decoder, member->type, (struct ie_scope){0}, choice->items);
    return ok || path_in_member(decoder->path, member);
}

static bool decode_items(struct decoder *decoder, struct ie_scope scope, size_t count, struct value *list)
{
    if (!grow(decoder, list, (size_t)list->number, count))
        return false;
    for (; count; count--, list->number++)
        if (!decode(decoder, list->type->element, scope, &list->items[list->number]))
            return path_in_list(decoder->path, list->type, (size_t)list->number);
    return true;
}

static bool decode_list(struct decoder *decoder, const struct type *type, struct ie_scope scope, struct value *list)
{
    size_t start = decoder->source.position;
    bool extended;
    if (!read_extension_bit(decoder, type, &extended))
        return false;
    scope = rules_of_items(decoder->input->grammar, type, scope);
    if (!extended && type->max <= PER_LONGEST_BOUNDED_SIZE) {
        int64_t count;
        return read_bounded(decoder, type->min, type->max, &count) && decode_items(decoder, scope, (size_t)count, list);
    }
    for (bool more = true; more;) {
        size_t count;
        if (!read_length(decoder, &count, &more) || !decode_items(decoder, scope, count, list))
            return false;
    }
    return extended || check_size(decoder, list, start);
}

/* Nothing depends on the value of a refused IE, so one that does not fit its layout is kept as raw octets. */
static bool decode_refused(struct decoder *decoder, struct ie *ie)
{
    struct source start = decoder->source;
    if (decoder->input->supported_only)
        ie->rule = NULL;
    else if (decode_open(decoder, TYPE(ie->rule->type), (struct ie_scope){0}, &ie->value))
        return true;
    else if (decoder->status != PER_MALFORMED)
        return false;
    decoder->source = start;
    decoder->path->text[0] = '\0';
    return decode_open(decoder, RAW_OCTETS, (struct ie_scope){0}, &ie->value);
}

static bool decode_ie(struct decoder *decoder, struct ie_scope scope, struct value *value)
{
    int64_t id, criticality;
    struct ie *ie = allocate(decoder, sizeof *ie);
    value->ie = ie;
    if (!ie || !read_bounded(decoder, 0, UINT16_MAX, &id))
        return false;
    ie->id = (uint16_t)id;
    ie->rule = rules_find_id(scope, ie->id);
    if (!read_bounded(decoder, 0, TYPE(Utran_Criticality)->max, &criticality))
        return FAIL_AT(decoder->error, "criticality") || path_in_ie(decoder->path, ie);
    ie->criticality = (uint8_t)criticality;
    if (ie->rule && ie->rule->use == REFUSED)
        return decode_refused(decoder, ie) || path_in_ie(decoder->path, ie);
    return decode_open(decoder, ie->rule ? TYPE(ie->rule->type) : RAW_OCTETS, (struct ie_scope){0}, &ie->value) ||
           path_in_ie(decoder->path, ie);
}

static bool decode_nested(struct decoder *decoder, const struct type *type, struct ie_scope scope, struct value *value)
{
    if (!decoder->depth_left) {
        decoder->status = PER_TOO_DEEP;
        return REFUSE(decoder, decoder->source.position, "values are nested deeper than the limit");
    }
    decoder->depth_left--;
    bool ok = type->kind == KIND_RECORD   ? decode_record(decoder, type, value)
              : type->kind == KIND_CHOICE ? decode_choice(decoder, type, value)
              : type->kind == KIND_LIST   ? decode_list(decoder, type, scope, value)
                                          : decode_ie(decoder, scope, value);
    decoder->depth_left++;
    return ok;
}

static bool decode(struct decoder *decoder, const struct type *type, struct ie_scope scope, struct value *value)
{
    bool extended;
    value->type = type;
    switch (type->kind) {
    case KIND_NULL:
        return true;
    case KIND_BOOLEAN:
    case KIND_INTEGER:
        return read_extension_bit(decoder, type, &extended) &&
               (extended ? read_unbounded(decoder, true, &value->number)
                         : read_bounded(decoder, type->min, type->max, &value->number));
    case KIND_ENUMERATED:
        return read_index(decoder, type, &value->number);
    case KIND_BITS:
    case KIND_OCTETS:
        return decode_string(decoder, type, value);
    case KIND_NOT_LAID_OUT:
        return REFUSE(decoder, decoder->source.position, "this member is not supported, and PER cannot skip it");
    default:
        return decode_nested(decoder, type, scope, value);
    }
}

enum per_status per_decode(const struct type *type, const struct per_input *input, struct arena *arena,
                           struct value *value, struct error *error)
{
    struct path path;
    path.text[0] = '\0';
    struct decoder decoder = {
        .source = {input->bytes, 0, 8 * input->bytes.size, input->first_bit},
        .input = input,
        .arena = arena,
        .depth_left = input->max_depth ? input->max_depth : PER_DEFAULT_DEPTH,
        .status = PER_MALFORMED,
        .path = &path,
        .error = error,
    };
    *value = (struct value){0};
    if (decode_whole(&decoder, type, (struct ie_scope){0}, value))
        return PER_DONE;
    error_prefix(error, "%s%sat bit %zu", path.text, *path.text ? " " : "", decoder.failed_at);
    return decoder.status;
}
