#include "net/iur/m3ua.h"

#include "net/octets.h"

enum { VERSION = 1, HEADER = 8, PARAMETER_HEADER = 4, ROUTING_LABEL = 12 };

/* RFC 4666 3.1.2: the class, then the type. */
enum kind {
    ERR = 0x000,
    NTFY = 0x001,
    DATA = 0x101,
    DUNA = 0x201,
    DRST = 0x206, /* the last of its class */
    ASPUP = 0x301,
    ASPDN = 0x302,
    BEAT = 0x303,
    ASPUP_ACK = 0x304,
    ASPDN_ACK = 0x305,
    BEAT_ACK = 0x306,
    ASPAC = 0x401,
    ASPIA = 0x402,
    ASPAC_ACK = 0x403,
    ASPIA_ACK = 0x404,
};

enum tag {
    ROUTING_CONTEXT = 0x0006,
    HEARTBEAT_DATA = 0x0009,
    TRAFFIC_MODE = 0x000b,
    ERROR_CODE = 0x000c,
    AFFECTED_POINT_CODE = 0x0012,
    PROTOCOL_DATA = 0x0210,
};

/* RFC 4666 3.8.1 */
enum error_code {
    NO_ERROR = 0x00,
    INVALID_VERSION = 0x01,
    UNSUPPORTED_CLASS = 0x03,
    UNSUPPORTED_TYPE = 0x04,
    UNEXPECTED_MESSAGE = 0x06,
    PROTOCOL_ERROR = 0x07,
    PARAMETER_FIELD_ERROR = 0x12,
    MISSING_PARAMETER = 0x16,
};

static const char *const error_names[] = {
    [INVALID_VERSION] = "invalid version",
    [UNSUPPORTED_CLASS] = "unsupported message class",
    [UNSUPPORTED_TYPE] = "unsupported message type",
    [0x05] = "unsupported traffic mode",
    [UNEXPECTED_MESSAGE] = "unexpected message",
    [PROTOCOL_ERROR] = "protocol error",
    [0x09] = "invalid stream identifier",
    [0x0d] = "refused by management",
    [0x0e] = "ASP identifier required",
    [0x11] = "invalid parameter value",
    [PARAMETER_FIELD_ERROR] = "parameter field error",
    [0x13] = "unexpected parameter",
    [MISSING_PARAMETER] = "missing parameter",
    [0x19] = "invalid routing context",
    [0x1a] = "no configured application server",
};

enum { FROM_DOWN = 1 << M3UA_DOWN, FROM_INACTIVE = 1 << M3UA_INACTIVE, FROM_ACTIVE = 1 << M3UA_ACTIVE };
enum { FROM_UP = FROM_INACTIVE | FROM_ACTIVE, FROM_ANY = FROM_DOWN | FROM_UP };

/* RFC 4666 4.3.4. In any other state the message is unexpected. A reply of ERR stands for none. */
static const struct transition {
    enum kind received;
    bool initiator_only;
    unsigned from;
    enum m3ua_state to;
    enum kind reply;
} transitions[] = {
    {ASPUP_ACK, true, FROM_DOWN, M3UA_INACTIVE, ASPAC},
    {ASPUP_ACK, true, FROM_INACTIVE, M3UA_INACTIVE, ERR},
    {ASPUP_ACK, true, FROM_ACTIVE, M3UA_ACTIVE, ERR},
    {ASPAC_ACK, true, FROM_UP, M3UA_ACTIVE, ERR},
    {ASPIA_ACK, true, FROM_UP, M3UA_INACTIVE, ERR},
    {ASPDN_ACK, true, FROM_ANY, M3UA_DOWN, ERR},
    /* A peer that uses the double exchange sends its own ASPUP, which must not undo ours. */
    {ASPUP, true, FROM_DOWN, M3UA_DOWN, ASPUP_ACK},
    {ASPUP, true, FROM_ACTIVE, M3UA_ACTIVE, ASPUP_ACK},
    {ASPUP, false, FROM_ANY, M3UA_INACTIVE, ASPUP_ACK},
    {ASPAC, false, FROM_UP, M3UA_ACTIVE, ASPAC_ACK},
    {ASPIA, false, FROM_UP, M3UA_INACTIVE, ASPIA_ACK},
    {ASPDN, false, FROM_ANY, M3UA_DOWN, ASPDN_ACK},
};

/* Building */

static void put_number(struct buffer *out, size_t octets, uint32_t value)
{
    uint8_t *room = buffer_extend(out, octets);
    if (room)
        octets_put(room, octets, value);
}

static size_t begin_message(struct buffer *out, enum kind kind)
{
    size_t start = out->size;
    put_number(out, 4, VERSION << 24 | kind);
    put_number(out, 4, 0);
    return start;
}

static void end_message(struct buffer *out, size_t start)
{
    if (!out->failed)
        octets_put(out->data + start + 4, 4, (uint32_t)(out->size - start));
}

static void begin_parameter(struct buffer *out, enum tag tag, size_t size)
{
    put_number(out, 2, tag);
    put_number(out, 2, (uint32_t)(PARAMETER_HEADER + size));
}

static void put_padded(struct buffer *out, struct bytes value)
{
    buffer_append(out, value.data, value.size);
    put_number(out, octets_padded(value.size) - value.size, 0);
}

static void put_with_number(struct buffer *out, enum kind kind, enum tag tag, uint32_t value)
{
    size_t start = begin_message(out, kind);
    begin_parameter(out, tag, 4);
    put_number(out, 4, value);
    end_message(out, start);
}

void m3ua_put_up(struct buffer *out)
{
    end_message(out, begin_message(out, ASPUP));
}

void m3ua_put_unavailable(struct buffer *out, uint32_t point_code)
{
    put_with_number(out, DUNA, AFFECTED_POINT_CODE, point_code & 0xffffff);
}

void m3ua_put_data(struct buffer *out, const struct m3ua *m3ua, const struct m3ua_data *data)
{
    size_t start = begin_message(out, DATA);
    if (m3ua->has_routing_context) {
        begin_parameter(out, ROUTING_CONTEXT, 4);
        put_number(out, 4, m3ua->routing_context);
    }
    begin_parameter(out, PROTOCOL_DATA, ROUTING_LABEL + data->payload.size);
    put_number(out, 4, data->origin);
    put_number(out, 4, data->destination);
    buffer_append(out, (const uint8_t[]){data->service, m3ua->network_indicator, 0, data->selection}, 4);
    put_padded(out, data->payload);
    end_message(out, start);
}

/* Parsing */

/* The last parameter's padding may be left out. */
static bool next_parameter(struct bytes *rest, unsigned *tag, struct bytes *value)
{
    size_t length = rest->size < PARAMETER_HEADER ? 0 : octets_get(rest->data + 2, 2);
    if (length < PARAMETER_HEADER || length > rest->size)
        return false;
    *tag = octets_get(rest->data, 2);
    *value = (struct bytes){rest->data + PARAMETER_HEADER, length - PARAMETER_HEADER};
    length = MIN(octets_padded(length), rest->size);
    *rest = (struct bytes){rest->data + length, rest->size - length};
    return true;
}

/* Its `data` is NULL if there is none such. */
static struct bytes find_parameter(struct bytes parameters, enum tag wanted)
{
    unsigned tag;
    struct bytes value;
    while (next_parameter(&parameters, &tag, &value))
        if (tag == wanted)
            return value;
    return (struct bytes){0};
}

static bool find_number(struct bytes parameters, enum tag tag, uint32_t *number)
{
    struct bytes value = find_parameter(parameters, tag);
    if (value.size >= 4)
        *number = octets_get(value.data, 4);
    return value.size >= 4;
}

static enum error_code parse(struct bytes message, unsigned *kind, struct bytes *parameters)
{
    if (message.size < HEADER)
        return PROTOCOL_ERROR;
    *kind = octets_get(message.data + 2, 2);
    if (message.data[0] != VERSION)
        return INVALID_VERSION;
    size_t length = octets_get(message.data + 4, 4);
    if (length < HEADER || length > message.size || octets_padded(length) < message.size)
        return PROTOCOL_ERROR;
    *parameters = (struct bytes){message.data + HEADER, length - HEADER};

    unsigned tag;
    for (struct bytes rest = *parameters, value; rest.size;)
        if (!next_parameter(&rest, &tag, &value))
            return PARAMETER_FIELD_ERROR;
    return NO_ERROR;
}

static enum error_code parse_data(struct bytes parameters, struct m3ua_data *data)
{
    struct bytes value = find_parameter(parameters, PROTOCOL_DATA);
    if (value.size < ROUTING_LABEL)
        return value.data ? PARAMETER_FIELD_ERROR : MISSING_PARAMETER;
    *data = (struct m3ua_data){.origin = octets_get(value.data, 4),
                               .destination = octets_get(value.data + 4, 4),
                               .service = value.data[8],
                               .network_indicator = value.data[9],
                               .selection = value.data[11],
                               .payload = {value.data + ROUTING_LABEL, value.size - ROUTING_LABEL}};
    return NO_ERROR;
}

bool m3ua_parse_data(struct bytes message, struct m3ua_data *data)
{
    unsigned kind;
    struct bytes parameters;
    return parse(message, &kind, &parameters) == NO_ERROR && kind == DATA && parse_data(parameters, data) == NO_ERROR;
}

/* Procedures */

static void put_echo(struct buffer *out, enum kind kind, struct bytes parameters)
{
    static const enum tag echoed[] = {TRAFFIC_MODE, ROUTING_CONTEXT, HEARTBEAT_DATA};
    size_t start = begin_message(out, kind);
    for (size_t i = 0; i < COUNT_OF(echoed); i++) {
        struct bytes value = find_parameter(parameters, echoed[i]);
        if (value.data) {
            begin_parameter(out, echoed[i], value.size);
            put_padded(out, value);
        }
    }
    end_message(out, start);
}

static enum error_code change_state(struct m3ua *m3ua, unsigned kind, struct bytes parameters, struct buffer *reply)
{
    unsigned class = kind >> 8;
    enum error_code error = class > ASPAC >> 8 ? UNSUPPORTED_CLASS : UNSUPPORTED_TYPE;
    for (const struct transition *row = transitions; row < transitions + COUNT_OF(transitions); row++) {
        if (row->received != kind)
            continue;
        error = UNEXPECTED_MESSAGE;
        if (row->from & 1U << m3ua->state && (m3ua->initiator || !row->initiator_only)) {
            m3ua->state = row->to;
            if (row->reply != ERR)
                put_echo(reply, row->reply, parameters);
            return NO_ERROR;
        }
    }
    return error;
}

static const char *error_name(uint32_t code)
{
    return code < COUNT_OF(error_names) && error_names[code] ? error_names[code] : "unknown error";
}

static enum error_code handle(struct m3ua *m3ua, unsigned kind, struct bytes parameters, struct buffer *reply,
                              struct m3ua_event *event)
{
    enum error_code error = NO_ERROR;
    uint32_t number = 0;
    if (kind == DATA) {
        error = m3ua->state == M3UA_ACTIVE ? parse_data(parameters, &event->data) : UNEXPECTED_MESSAGE;
        if (error == NO_ERROR) {
            event->kind = M3UA_DATA;
            m3ua->network_indicator = event->data.network_indicator;
            m3ua->has_routing_context = find_number(parameters, ROUTING_CONTEXT, &m3ua->routing_context);
        }
    } else if (kind == ERR) {
        find_number(parameters, ERROR_CODE, &number);
        *event = (struct m3ua_event){M3UA_PEER_ERROR, .error = error_name(number)};
    } else if (kind == DUNA && find_number(parameters, AFFECTED_POINT_CODE, &number)) {
        *event = (struct m3ua_event){M3UA_UNAVAILABLE, .data.destination = number & 0xffffff};
    } else if (kind == BEAT) {
        put_echo(reply, BEAT_ACK, parameters);
    } else if (kind != NTFY && kind != BEAT_ACK && (kind < DUNA || kind > DRST)) {
        error = change_state(m3ua, kind, parameters, reply);
    }
    return error;
}

struct m3ua_event m3ua_receive(struct m3ua *m3ua, struct bytes message, struct buffer *reply)
{
    struct m3ua_event event = {.kind = M3UA_NOTHING};
    unsigned kind = DATA;
    struct bytes parameters;
    enum error_code error = parse(message, &kind, &parameters);
    if (error == NO_ERROR)
        error = handle(m3ua, kind, parameters, reply, &event);
    if (error == NO_ERROR)
        return event;
    if (kind == ERR) /* never answered with another */
        return (struct m3ua_event){M3UA_PEER_ERROR, .error = "a malformed error message"};
    put_with_number(reply, ERR, ERROR_CODE, error);
    return (struct m3ua_event){M3UA_REFUSED, .error = error_name(error)};
}
