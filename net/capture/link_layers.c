/* Link layers, and the tags and labels that switches put between them and IP. */
#include "net/capture/layers.h"

enum { ETHERNET_HEADER = 14, MAX_ETHERNET_LENGTH = 1500, ETHERTYPE_IPV4 = 0x0800, ETHERTYPE_IPV6 = 0x86dd };

static layer llc;

/* Takes a header of a fixed size that has an EtherType at `offset`. */
static void take_typed_header(struct unwrapping *unwrapping, size_t size, size_t offset)
{
    const uint8_t *header = layer_take(unwrapping, size);
    if (!header)
        return;
    uint32_t type = octets_get(header + offset, 2);
    unwrapping->next = type <= MAX_ETHERNET_LENGTH ? llc : layer_of_ethertype(type);
}

static void take_plain_header(struct unwrapping *unwrapping, size_t size, layer *next)
{
    unwrapping->next = next;
    layer_take(unwrapping, size);
}

void layer_ethernet(struct unwrapping *unwrapping)
{
    take_typed_header(unwrapping, ETHERNET_HEADER, 12);
}

static void linux_cooked(struct unwrapping *unwrapping)
{
    take_typed_header(unwrapping, 16, 14);
}

static void linux_cooked_2(struct unwrapping *unwrapping)
{
    take_typed_header(unwrapping, 20, 0);
}

/* Cisco's HDLC header has the same shape. */
static void vlan_tag(struct unwrapping *unwrapping)
{
    take_typed_header(unwrapping, 4, 2);
}

static void vn_tag(struct unwrapping *unwrapping)
{
    take_typed_header(unwrapping, 6, 4);
}

/* IEEE 802.1BR. */
static void e_tag(struct unwrapping *unwrapping)
{
    take_typed_header(unwrapping, 8, 6);
}

/* IEEE 802.2, which has an EtherType only in its SNAP form. */
static void llc(struct unwrapping *unwrapping)
{
    struct bytes data = unwrapping->packet.data;
    if (data.size >= 8 && octets_get(data.data, 3) == 0xaaaa03)
        take_plain_header(unwrapping, 8, layer_of_ethertype(octets_get(data.data + 6, 2)));
}

/* IEEE 802.1ah, "MAC in MAC". */
static void backbone_tag(struct unwrapping *unwrapping)
{
    take_plain_header(unwrapping, 4, layer_ethernet);
}

/* IEEE 802.1AE. A frame that is only signed can be read. */
static void macsec(struct unwrapping *unwrapping)
{
    enum { HAS_CHANNEL = 0x20, ENCRYPTED_OR_CHANGED = 0x0c };
    const uint8_t *tag = layer_take(unwrapping, 6);
    if (tag && tag[0] & ENCRYPTED_OR_CHANGED)
        layer_unread(unwrapping, "encrypted MACsec");
    else if (tag)
        take_typed_header(unwrapping, tag[0] & HAS_CHANNEL ? 10 : 2, tag[0] & HAS_CHANNEL ? 8 : 0);
}

static void bsd_loopback(struct unwrapping *unwrapping)
{
    take_plain_header(unwrapping, 4, layer_ip);
}

static void pppoe_session(struct unwrapping *unwrapping)
{
    take_plain_header(unwrapping, 6, layer_ppp);
}

/* RFC 1661. The address and control octets may be absent, and the protocol may be cut to its odd last octet. */
void layer_ppp(struct unwrapping *unwrapping)
{
    enum { IPV4 = 0x21, MULTILINK = 0x3d, IPV6 = 0x57, COMPRESSED = 0xfd, MPLS = 0x281 };
    const struct bytes *data = &unwrapping->packet.data;
    if (data->size >= 2 && octets_get(data->data, 2) == 0xff03)
        layer_take(unwrapping, 2);
    size_t size = data->size && data->data[0] & 1 ? 1 : 2;
    const uint8_t *field = layer_take(unwrapping, size);
    uint32_t protocol = field ? octets_get(field, size) : 0;
    if (protocol == IPV4 || protocol == IPV6)
        unwrapping->next = layer_ip;
    else if (protocol == MPLS)
        unwrapping->next = layer_mpls;
    else if (protocol == MULTILINK || protocol == COMPRESSED)
        layer_unread(unwrapping, "%s PPP", protocol == MULTILINK ? "multilink" : "compressed");
}

/* ---- MPLS, which does not say what it carries ---- */

static bool looks_like_ethernet(struct bytes data, size_t at)
{
    enum { ARP = 0x0806 };
    if (data.size <= at + ETHERNET_HEADER)
        return false;
    uint32_t type = octets_get(data.data + at + 12, 2);
    unsigned version = data.data[at + ETHERNET_HEADER] >> 4;
    if (type == ETHERTYPE_IPV4 || type == ETHERTYPE_IPV6)
        return version == (type == ETHERTYPE_IPV4 ? 4 : 6);
    return type == ARP || layer_of_ethertype(type);
}

/* Whether an IP header would account for all of the data, but for a link layer's padding and trailer. */
static bool has_ip_length(struct bytes data)
{
    enum { MAX_TRAILER = 32 };
    unsigned version = data.size >= 6 ? data.data[0] >> 4 : 0;
    if (version != 4 && version != 6)
        return false;
    size_t size = version == 4 ? octets_get(data.data + 2, 2) : 40 + octets_get(data.data + 4, 2);
    return size <= data.size && data.size - size <= MAX_TRAILER;
}

/* The first four bits tell IP from a pseudowire's control word (RFC 4385), but a MAC address may start with any. */
static void mpls_payload(struct unwrapping *unwrapping)
{
    enum { CONTROL_WORD = 0, ASSOCIATED_CHANNEL = 1 };
    struct bytes data = unwrapping->packet.data;
    unsigned start = data.size ? data.data[0] >> 4 : ASSOCIATED_CHANNEL;
    if (start == CONTROL_WORD && looks_like_ethernet(data, 4))
        take_plain_header(unwrapping, 4, layer_ethernet);
    else if (looks_like_ethernet(data, 0) && !has_ip_length(data))
        unwrapping->next = layer_ethernet;
    else if (start == 4 || start == 6)
        unwrapping->next = layer_ip;
    else if (start != ASSOCIATED_CHANNEL)
        layer_unread(unwrapping, "MPLS pseudowires with something other than IP or IP on Ethernet");
}

void layer_mpls(struct unwrapping *unwrapping)
{
    const uint8_t *label = layer_take(unwrapping, 4);
    if (label)
        unwrapping->next = label[2] & 1 ? mpls_payload : layer_mpls;
}

/* ---- Linux's netfilter log ---- */

static void nflog(struct unwrapping *unwrapping)
{
    enum { PAYLOAD = 9 };
    if (!layer_take(unwrapping, 4))
        return;
    for (const uint8_t *attribute = layer_take(unwrapping, 4); attribute; attribute = layer_take(unwrapping, 4)) {
        /* Attributes are in the capturing host's byte order, which their small type numbers give away. */
        bool is_big_endian = attribute[2] == 0;
        size_t size = is_big_endian ? octets_get(attribute, 2) : (size_t)attribute[1] << 8 | attribute[0];
        if (attribute[is_big_endian ? 3 : 2] == PAYLOAD) {
            unwrapping->next = layer_ip;
            return;
        }
        if (size < 4 || !layer_take(unwrapping, octets_padded(size) - 4))
            return;
    }
}

/* ---- The numbers of the layers ---- */

layer *layer_of_link_type(int link_type)
{
    static const struct {
        int type;
        layer *first;
    } link_layers[] = {
        {0, bsd_loopback},         /* NULL */
        {1, layer_ethernet},       /* ETHERNET */
        {9, layer_ppp},            /* PPP */
        {12, layer_ip},            /* RAW, in old files */
        {14, layer_ip},            /* RAW, in old files from OpenBSD */
        {50, layer_ppp},           /* PPP_HDLC */
        {51, pppoe_session},       /* PPP_ETHER */
        {101, layer_ip},           /* RAW */
        {104, vlan_tag},           /* C_HDLC */
        {108, bsd_loopback},       /* LOOP */
        {113, linux_cooked},       /* LINUX_SLL */
        {219, layer_mpls},         /* MPLS */
        {228, layer_ip},           /* IPV4 */
        {229, layer_ip},           /* IPV6 */
        {239, nflog},              /* NFLOG */
        {248, layer_sctp},         /* SCTP */
        {252, layer_exported_pdu}, /* WIRESHARK_UPPER_PDU */
        {276, linux_cooked_2},     /* LINUX_SLL2 */
    };
    for (size_t i = 0; i < COUNT_OF(link_layers); i++)
        if (link_layers[i].type == link_type)
            return link_layers[i].first;
    return NULL;
}

layer *layer_of_ethertype(uint32_t ethertype)
{
    static const struct {
        uint32_t type;
        layer *inside;
    } ethertypes[] = {
        {ETHERTYPE_IPV4, layer_ip}, {ETHERTYPE_IPV6, layer_ip}, {0x22eb, layer_erspan_3}, {0x6558, layer_ethernet},
        {0x8100, vlan_tag},         {0x880b, layer_ppp},        {0x8847, layer_mpls},     {0x8848, layer_mpls},
        {0x8864, pppoe_session},    {0x88a8, vlan_tag},         {0x88be, layer_erspan_2}, {0x88e5, macsec},
        {0x88e7, backbone_tag},     {0x8926, vn_tag},           {0x893f, e_tag},          {0x894f, layer_nsh},
        {0x9100, vlan_tag},         {0x9200, vlan_tag},
    };
    for (size_t i = 0; i < COUNT_OF(ethertypes); i++)
        if (ethertypes[i].type == ethertype)
            return ethertypes[i].inside;
    return NULL;
}
