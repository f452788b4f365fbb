#include "net/grpc/strings.h"

#include <string.h>

static struct bytes take(struct bytes *input, uint64_t size)
{
    struct bytes taken = {input->data, MIN(size, input->size)};
    input->data += taken.size;
    input->size -= taken.size;
    return taken;
}

static uint64_t take_varint(struct bytes *input)
{
    uint64_t value = 0;
    for (unsigned shift = 0; input->size && shift < 64; shift += 7) {
        uint8_t octet = take(input, 1).data[0];
        value |= (uint64_t)(octet & 0x7f) << shift;
        if (!(octet & 0x80))
            break;
    }
    return value;
}

/* Steps over one field's value. Only a value with a length is returned; for the others the result is empty. */
static struct bytes take_value(struct bytes *input, unsigned wire_type)
{
    if (wire_type == PROTOBUF_C_WIRE_TYPE_LENGTH_PREFIXED)
        return take(input, take_varint(input));
    if (wire_type == PROTOBUF_C_WIRE_TYPE_VARINT)
        take_varint(input);
    else
        take(input, wire_type == PROTOBUF_C_WIRE_TYPE_64BIT ? 8 : 4);
    return (struct bytes){0};
}

const ProtobufCFieldDescriptor *grpc_find_string_with_nul(const ProtobufCMessageDescriptor *type, struct bytes message)
{
    while (message.size) {
        uint64_t tag = take_varint(&message);
        struct bytes value = take_value(&message, tag & 7);
        if (!value.size)
            continue;
        const ProtobufCFieldDescriptor *field = protobuf_c_message_descriptor_get_field(type, (unsigned)(tag >> 3));
        if (!field)
            continue;
        if (field->type == PROTOBUF_C_TYPE_STRING && memchr(value.data, '\0', value.size))
            return field;
        if (field->type == PROTOBUF_C_TYPE_MESSAGE) {
            const ProtobufCFieldDescriptor *inner = grpc_find_string_with_nul(field->descriptor, value);
            if (inner)
                return inner;
        }
    }
    return NULL;
}
