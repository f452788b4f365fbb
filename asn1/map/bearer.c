/* Binding ID and Transport Layer Address, for IP transport: a UDP port and an NSAP (TS 25.426 6.2, RFC 4548). */
#include <string.h>

#include "asn1/map/map.h"
#include "asn1/tree.h"

enum { NSAP_SIZE = 20, NSAP_PREFIX_SIZE = 3, IANA_FORMAT = 0x35, IPV4_SIZE = 4, IPV6_SIZE = 16 };

/* Peers send an NSAP with or without its padding, or the bare address. */
static void read_host(const struct value *string, struct bearer_address *address)
{
    const uint8_t *host = string->data;
    size_t size = (size_t)string->number / 8, wanted = size;
    if (size != IPV4_SIZE && size > NSAP_PREFIX_SIZE && host[0] == IANA_FORMAT && host[1] == 0 && host[2] <= 1) {
        wanted = host[2] ? IPV4_SIZE : IPV6_SIZE;
        host += NSAP_PREFIX_SIZE;
        size -= NSAP_PREFIX_SIZE;
    }
    if (size >= wanted && (wanted == IPV4_SIZE || wanted == IPV6_SIZE)) {
        address->host_size = (uint8_t)wanted;
        memcpy(address->host, host, wanted);
    }
}

struct bearer_address read_bearer(const struct value *record)
{
    const struct value *binding = get(record, F_bindingId), *host = get(record, F_address);
    struct bearer_address address = {.present = binding != NULL};
    for (int64_t i = 0; binding && i < MIN(binding->number, 2); i++)
        address.port = (uint16_t)(address.port << 8 | binding->data[i]);
    if (host)
        read_host(host, &address);
    return address;
}

void write_bearer(struct writer *writer, struct value *record, const struct bearer_address *address)
{
    if (!address->present)
        return;
    const uint8_t port[] = {(uint8_t)(address->port >> 8), (uint8_t)address->port};
    uint8_t nsap[NSAP_SIZE] = {IANA_FORMAT, 0, address->host_size != IPV6_SIZE};
    memcpy(nsap + NSAP_PREFIX_SIZE, address->host, MIN(address->host_size, IPV6_SIZE));
    put_string(writer, record, F_bindingId, port, sizeof port);
    put_string(writer, record, F_address, nsap, 8 * sizeof nsap);
}

void write_own_bearer(struct writer *writer, struct value *record)
{
    struct bearer_address address = writer->own_address;
    address.port += writer->own_bearers++ % OWN_PORTS;
    write_bearer(writer, record, &address);
}

/* The new strings are built apart, since the writer would put a decoded record's IEs in order. */
static void replace_bearer(struct writer *writer, struct value *record)
{
    struct value *host = (struct value *)get(record, F_address);
    struct value *port = (struct value *)get(record, F_bindingId);
    struct value own;
    if (!read_bearer(record).host_size || !start_value(writer, &own, TYPE(Utran_Bearer)))
        return;
    write_own_bearer(writer, &own);
    if (writer->arena->exhausted)
        return;
    *host = *get(&own, F_address);
    if (port)
        *port = *get(&own, F_bindingId);
}

static void replace_bearers(struct writer *writer, struct value *value)
{
    if (!value->type)
        return;
    size_t children = 0;
    if (value->type->kind == KIND_RECORD) {
        replace_bearer(writer, value);
        children = value->type->count;
    } else if (value->type->kind == KIND_LIST) {
        children = count_of(value);
    } else if (value->type->kind == KIND_CHOICE) {
        children = 1;
    } else if (value->type->kind == KIND_IE) {
        replace_bearers(writer, &value->ie->value);
    }
    for (size_t i = 0; i < children; i++)
        replace_bearers(writer, &value->items[i]);
}

bool tree_replace_bearers(struct tree *tree, struct bearer_address own, struct arena *arena)
{
    struct writer writer = {.arena = arena, .grammar = grammar_of(tree->protocol), .own_address = own};
    if (own.present)
        replace_bearers(&writer, &tree->body);
    return writer.own_bearers > 0;
}
