/* Joins the fragments of IPv4 and IPv6 datagrams, which may come in any order and more than once. */
#pragma once

#include "base/buffer.h"
#include "base/map.h"
#include "net/capture/summary.h"

enum { IP_MAX_OPEN_DATAGRAMS = 1024 };

/* Start with zeros, but for `summary`. When all places are taken, the oldest datagram gives way. */
struct ip_fragments {
    struct capture_summary *summary;
    struct map by_key;
    struct ip_datagram *datagrams[IP_MAX_OPEN_DATAGRAMS];
    size_t next_place;
    struct buffer joined;
};

struct ip_fragment {
    uint64_t key; /* the same for all fragments of a datagram */
    int64_t seconds;
    uint8_t protocol;
    size_t offset;
    bool is_last;
    bool is_cut;
    struct bytes data;
};

/* True if the fragment completes its datagram. It then becomes the whole, whose data is good until the next call. */
bool ip_fragments_join(struct ip_fragments *fragments, struct ip_fragment *fragment);

/* Counts the datagrams that were never completed. */
void ip_fragments_free(struct ip_fragments *fragments);
