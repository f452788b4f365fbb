/* Finds the SCTP packet in a captured frame. */
#pragma once

#include "base/buffer.h"
#include "net/address.h"

struct sctp_packet {
    struct net_address from; /* with SCTP ports */
    struct net_address to;
    uint32_t verification_tag;
    struct bytes chunks;
};

enum packet_kind { PACKET_SCTP, PACKET_OTHER, PACKET_INCOMPLETE };

/* `link_type` is one of libpcap's DLT_ values. */
bool packet_link_is_known(int link_type);
enum packet_kind packet_find_sctp(int link_type, struct bytes frame, struct sctp_packet *packet);
