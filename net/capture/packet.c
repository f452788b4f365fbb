#include "net/capture/packet.h"

#include <pcap/dlt.h>
#include <string.h>
#include <usrsctp.h>

#include "net/octets.h"
#include "net/sctp/stack.h"

enum { IPV4_HEADER = 20, IPV6_HEADER = 40, UDP_HEADER = 8, SCTP_HEADER = 12, VLAN_TAG = 4, NO_ETHERTYPE = -1 };
enum { ETHERTYPE_IPV4 = 0x0800, ETHERTYPE_IPV6 = 0x86dd };

static const struct link_layer {
    int type;
    unsigned header_size;
    int ethertype_offset;
} link_layers[] = {
    {DLT_EN10MB, 14, 12},        {DLT_LINUX_SLL, 16, 14},     {DLT_LINUX_SLL2, 20, 0},     {DLT_RAW, 0, NO_ETHERTYPE},
    {DLT_IPV4, 0, NO_ETHERTYPE}, {DLT_IPV6, 0, NO_ETHERTYPE}, {DLT_NULL, 4, NO_ETHERTYPE}, {DLT_LOOP, 4, NO_ETHERTYPE},
};

struct ip_packet {
    const uint8_t *hosts; /* the source, then the destination */
    size_t host_size;
    uint8_t protocol;
    bool whole;
    struct bytes payload;
};

static const struct link_layer *find_link_layer(int type)
{
    for (size_t i = 0; i < COUNT_OF(link_layers); i++)
        if (link_layers[i].type == type)
            return &link_layers[i];
    return NULL;
}

bool packet_link_is_known(int link_type)
{
    return find_link_layer(link_type) != NULL;
}

static struct bytes after(struct bytes bytes, size_t skipped)
{
    return (struct bytes){bytes.data + skipped, bytes.size - skipped};
}

static bool is_vlan(uint32_t ethertype)
{
    return ethertype == 0x8100 || ethertype == 0x88a8 || ethertype == 0x9100;
}

static bool strip_link_layer(const struct link_layer *layer, struct bytes *frame)
{
    if (frame->size < layer->header_size)
        return false;
    uint32_t ethertype =
        layer->ethertype_offset == NO_ETHERTYPE ? ETHERTYPE_IPV4 : octets_get(frame->data + layer->ethertype_offset, 2);
    *frame = after(*frame, layer->header_size);
    for (; is_vlan(ethertype) && frame->size >= VLAN_TAG; *frame = after(*frame, VLAN_TAG))
        ethertype = octets_get(frame->data + 2, 2);
    return ethertype == ETHERTYPE_IPV4 || ethertype == ETHERTYPE_IPV6;
}

static bool parse_ipv4(struct bytes data, struct ip_packet *ip)
{
    size_t header_size = 4 * (size_t)(data.data[0] & 0x0f);
    size_t size = octets_get(data.data + 2, 2);
    if (header_size < IPV4_HEADER || header_size > MIN(size, data.size))
        return false;
    bool fragment = octets_get(data.data + 6, 2) & 0x3fff;
    *ip = (struct ip_packet){data.data + 12, 4, data.data[9], !fragment && size <= data.size,
                             after((struct bytes){data.data, MIN(size, data.size)}, header_size)};
    return true;
}

static bool parse_ipv6(struct bytes data, struct ip_packet *ip)
{
    size_t size = IPV6_HEADER + octets_get(data.data + 4, 2);
    *ip = (struct ip_packet){data.data + 8, 16, data.data[6], size <= data.size,
                             after((struct bytes){data.data, MIN(size, data.size)}, IPV6_HEADER)};
    while (ip->protocol == IPPROTO_HOPOPTS || ip->protocol == IPPROTO_ROUTING || ip->protocol == IPPROTO_DSTOPTS ||
           ip->protocol == IPPROTO_FRAGMENT) {
        if (ip->payload.size < 8 || ip->payload.size < 8 + 8 * (size_t)ip->payload.data[1])
            return false;
        ip->whole &= ip->protocol != IPPROTO_FRAGMENT;
        ip->protocol = ip->payload.data[0];
        ip->payload = after(ip->payload, 8 + 8 * (size_t)ip->payload.data[1]);
    }
    return true;
}

static bool parse_ip(struct bytes data, struct ip_packet *ip)
{
    if (data.size >= IPV4_HEADER && data.data[0] >> 4 == 4)
        return parse_ipv4(data, ip);
    return data.size >= IPV6_HEADER && data.data[0] >> 4 == 6 && parse_ipv6(data, ip);
}

static bool has_sctp_checksum(struct bytes data)
{
    uint8_t copy[UINT16_MAX];
    if (data.size < SCTP_HEADER || data.size % 4 != 0 || data.size > sizeof copy)
        return false;
    memcpy(copy, data.data, data.size);
    memset(copy + 8, 0, 4);
    uint32_t checksum = usrsctp_crc32c(copy, data.size);
    return memcmp(&checksum, data.data + 8, 4) == 0;
}

/* Off its usual port, SCTP in UDP is known by its checksum. */
static bool strip_udp(struct bytes *data)
{
    if (data->size < UDP_HEADER)
        return false;
    bool usual_port =
        octets_get(data->data, 2) == SCTP_DEFAULT_UDP_PORT || octets_get(data->data + 2, 2) == SCTP_DEFAULT_UDP_PORT;
    *data = after(*data, UDP_HEADER);
    return usual_port || has_sctp_checksum(*data);
}

enum packet_kind packet_find_sctp(int link_type, struct bytes frame, struct sctp_packet *packet)
{
    const struct link_layer *layer = find_link_layer(link_type);
    struct ip_packet ip;
    if (!layer || !strip_link_layer(layer, &frame) || !parse_ip(frame, &ip))
        return PACKET_OTHER;
    if (ip.protocol != IPPROTO_SCTP && !(ip.protocol == IPPROTO_UDP && strip_udp(&ip.payload)))
        return PACKET_OTHER;
    if (!ip.whole || ip.payload.size < SCTP_HEADER)
        return PACKET_INCOMPLETE;

    const uint8_t *sctp = ip.payload.data;
    *packet = (struct sctp_packet){
        .from = net_address_from_octets(ip.hosts, ip.host_size, (uint16_t)octets_get(sctp, 2)),
        .to = net_address_from_octets(ip.hosts + ip.host_size, ip.host_size, (uint16_t)octets_get(sctp + 2, 2)),
        .verification_tag = octets_get(sctp + 4, 4),
        .chunks = after(ip.payload, SCTP_HEADER)};
    return PACKET_SCTP;
}
