/* Tunnels, overlays, and the wrappings in which switches send mirrored traffic to a probe. */
#include "net/capture/layers.h"

enum { ETHERTYPE_ERSPAN = 0x88be };

static void enter_ethertype(struct unwrapping *unwrapping, const char *tunnel, uint32_t ethertype)
{
    enum { KEEPALIVE = 0, ARP = 0x0806, NHRP = 0x2001 };
    unwrapping->next = layer_of_ethertype(ethertype);
    if (!unwrapping->next && ethertype != KEEPALIVE && ethertype != ARP && ethertype != NHRP)
        layer_unread(unwrapping, "%s with protocol type 0x%04x", tunnel, ethertype);
}

/* RFC 2784 and 2890, and the version of RFC 2637, which adds an acknowledgement number. */
void layer_gre(struct unwrapping *unwrapping)
{
    enum { CHECKSUM = 0x8000, ROUTING = 0x4000, KEY = 0x2000, SEQUENCE = 0x1000, ACKNOWLEDGEMENT = 0x80 };
    const uint8_t *header = layer_take(unwrapping, 4);
    if (!header)
        return;
    uint32_t flags = octets_get(header, 2), type = octets_get(header + 2, 2);
    size_t words = (size_t)__builtin_popcount(flags & (CHECKSUM | KEY | SEQUENCE | ACKNOWLEDGEMENT));
    if (!layer_take(unwrapping, 4 * words))
        return;
    if (flags & ROUTING)
        layer_unread(unwrapping, "GRE with source routing");
    else if (type == ETHERTYPE_ERSPAN && !(flags & SEQUENCE))
        unwrapping->next = layer_ethernet; /* ERSPAN type I has no header of its own. */
    else
        enter_ethertype(unwrapping, "GRE", type);
}

void layer_erspan_2(struct unwrapping *unwrapping)
{
    struct bytes data = unwrapping->packet.data;
    /* Some switches send type III under type II's protocol number. The header's version tells. */
    if (data.size && data.data[0] >> 4 == 2)
        unwrapping->next = layer_erspan_3;
    else if (layer_take(unwrapping, 8))
        unwrapping->next = layer_ethernet;
}

void layer_erspan_3(struct unwrapping *unwrapping)
{
    enum { FRAME_ETHERNET = 0, FRAME_IP = 2, HAS_SUBHEADER = 1 };
    const uint8_t *header = layer_take(unwrapping, 12);
    if (!header || !layer_take(unwrapping, header[11] & HAS_SUBHEADER ? 8 : 0))
        return;
    unsigned frame_type = header[10] >> 2 & 0x1f;
    if (frame_type == FRAME_ETHERNET || frame_type == FRAME_IP)
        unwrapping->next = frame_type == FRAME_IP ? layer_ip : layer_ethernet;
    else
        layer_unread(unwrapping, "ERSPAN with frame type %u", frame_type);
}

/* The TaZmen Sniffer Protocol, in which MikroTik routers mirror. */
static void tzsp(struct unwrapping *unwrapping)
{
    enum { VERSION = 1, LAST_TYPE_WITH_A_PACKET = 1, ETHERNET = 1, TAG_PADDING = 0, TAG_END = 1 };
    const uint8_t *header = layer_take(unwrapping, 4);
    if (!header || header[0] != VERSION || header[1] > LAST_TYPE_WITH_A_PACKET)
        return;
    if (octets_get(header + 2, 2) != ETHERNET) {
        layer_unread(unwrapping, "TZSP with encapsulation %u", octets_get(header + 2, 2));
        return;
    }
    for (const uint8_t *tag = layer_take(unwrapping, 1); tag; tag = layer_take(unwrapping, 1)) {
        if (*tag == TAG_END) {
            unwrapping->next = layer_ethernet;
            return;
        }
        if (*tag == TAG_PADDING)
            continue;
        const uint8_t *size = layer_take(unwrapping, 1);
        if (!size || !layer_take(unwrapping, *size))
            return;
    }
}

/* VXLAN-GPE and NSH share these numbers. */
static void enter_next_protocol(struct unwrapping *unwrapping, const char *tunnel, uint8_t protocol)
{
    static layer *const layers[] = {NULL, layer_ip, layer_ip, layer_ethernet, layer_nsh, layer_mpls};
    unwrapping->next = protocol < COUNT_OF(layers) ? layers[protocol] : NULL;
    if (!unwrapping->next)
        layer_unread(unwrapping, "%s with next protocol %u", tunnel, protocol);
}

/* RFC 8300. */
void layer_nsh(struct unwrapping *unwrapping)
{
    const uint8_t *header = layer_take(unwrapping, 4);
    size_t words = header ? header[1] & 0x3f : 0;
    if (words && layer_take(unwrapping, 4 * (words - 1)))
        enter_next_protocol(unwrapping, "NSH", header[3]);
}

/* RFC 7348, and its Generic Protocol Extension. */
void layer_vxlan(struct unwrapping *unwrapping)
{
    enum { HAS_NEXT_PROTOCOL = 0x04 };
    const uint8_t *header = layer_take(unwrapping, 8);
    if (header && header[0] & HAS_NEXT_PROTOCOL)
        enter_next_protocol(unwrapping, "VXLAN-GPE", header[3]);
    else if (header)
        unwrapping->next = layer_ethernet;
}

bool layer_looks_like_vxlan(struct bytes data)
{
    return data.size >= 8 + 14 && octets_get(data.data, 4) == 0x08000000 && data.data[7] == 0 &&
           layer_of_ethertype(octets_get(data.data + 8 + 12, 2));
}

/* RFC 8926. */
static void geneve(struct unwrapping *unwrapping)
{
    const uint8_t *header = layer_take(unwrapping, 8);
    if (header && header[0] >> 6 == 0 && layer_take(unwrapping, 4 * (size_t)(header[0] & 0x3f)))
        enter_ethertype(unwrapping, "Geneve", octets_get(header + 2, 2));
}

/* TS 29.281 5.1. */
static void gtp_u(struct unwrapping *unwrapping)
{
    enum { VERSION_1 = 0x30, HAS_OPTIONAL_FIELDS = 0x07, HAS_EXTENSION = 0x04, G_PDU = 255 };
    const uint8_t *header = layer_take(unwrapping, 8);
    if (!header || (header[0] & 0xf0) != VERSION_1 || header[1] != G_PDU)
        return;
    const uint8_t *optional = layer_take(unwrapping, header[0] & HAS_OPTIONAL_FIELDS ? 4 : 0);
    if (!optional)
        return;
    /* An extension starts with its size in words, and ends with the type of the next. */
    for (bool has_more = header[0] & HAS_EXTENSION && optional[3]; has_more;) {
        const uint8_t *extension = layer_take(unwrapping, 1);
        if (!extension || extension[0] == 0 || !layer_take(unwrapping, 4 * (size_t)extension[0] - 1))
            return;
        has_more = extension[4 * extension[0] - 1] != 0;
    }
    unwrapping->next = layer_ip;
}

/* Only the two ends know how long its cookie is, and what it carries. */
void layer_l2tp_3(struct unwrapping *unwrapping)
{
    layer_unread(unwrapping, "L2TPv3");
}

/* RFC 2661. */
static void l2tp(struct unwrapping *unwrapping)
{
    enum { CONTROL = 0x80, LENGTH = 0x40, SEQUENCE = 0x08, OFFSET = 0x02 };
    const uint8_t *header = layer_take(unwrapping, 2);
    if (!header || header[0] & CONTROL)
        return;
    unsigned version = header[1] & 0x0f;
    if (version == 3)
        unwrapping->next = layer_l2tp_3;
    if (version != 2 || !layer_take(unwrapping, 4 + (header[0] & LENGTH ? 2 : 0) + (header[0] & SEQUENCE ? 4 : 0)))
        return;
    size_t offset_size = header[0] & OFFSET ? 2 : 0;
    const uint8_t *offset = layer_take(unwrapping, offset_size);
    if (offset && layer_take(unwrapping, octets_get(offset, offset_size)))
        unwrapping->next = layer_ppp;
}

void layer_esp(struct unwrapping *unwrapping)
{
    layer_unread(unwrapping, "IPsec ESP");
}

/* RFC 3948. Key exchange, which starts with a zero word, and keepalives share the port. */
static void esp_in_udp(struct unwrapping *unwrapping)
{
    struct bytes data = unwrapping->packet.data;
    if (data.size >= 8 && octets_get(data.data, 4) != 0)
        unwrapping->next = layer_esp;
}

layer *layer_of_udp_port(uint32_t port)
{
    static const struct {
        uint32_t port;
        layer *inside;
    } ports[] = {
        {1701, l2tp},        {2152, gtp_u},  {4500, esp_in_udp}, {4754, layer_gre},   {4789, layer_vxlan},
        {4790, layer_vxlan}, {6081, geneve}, {6635, layer_mpls}, {8472, layer_vxlan}, {37008, tzsp},
    };
    for (size_t i = 0; i < COUNT_OF(ports); i++)
        if (ports[i].port == port)
            return ports[i].inside;
    return NULL;
}
