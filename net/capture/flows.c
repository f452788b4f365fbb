#include "net/capture/flows.h"

#include <stdlib.h>
#include <string.h>

#include "net/octets.h"

enum { CHUNK_DATA = 0, CHUNK_INTERLEAVED_DATA = 64, CHUNK_HEADER = 4, DATA_HEADER = 16, ENDS = 1, BEGINS = 2 };

/* At any of these limits all flows are forgotten, which costs the messages that are in pieces just then. */
enum { MAX_FLOWS = 16384, MAX_FRAGMENTS = 4096, MAX_FRAGMENT_BYTES = 16 << 20 };

enum { WINDOW = 8192 /* how far back a retransmission is recognised, in chunks */ };

struct flow {
    struct capture_path *path; /* the latest, or NULL */
    uint32_t newest_tsn;
    uint8_t seen[WINDOW / 8];
    struct map fragments; /* by TSN */
};

struct fragment {
    uint8_t flags;
    size_t size;
    uint8_t data[];
};

static void forget_flows(struct sctp_flows *flows)
{
    size_t cursor = 0;
    for (struct flow *flow = map_next(&flows->flows, &cursor); flow; flow = map_next(&flows->flows, &cursor)) {
        size_t inner = 0, starts = 0, ends = 0;
        for (struct fragment *fragment = map_next(&flow->fragments, &inner); fragment;
             fragment = map_next(&flow->fragments, &inner)) {
            starts += (fragment->flags & BEGINS) != 0;
            ends += (fragment->flags & ENDS) != 0;
            free(fragment);
        }
        flows->summary->incomplete += flow->fragments.count ? MAX(MAX(starts, ends), 1) : 0;
        map_free(&flow->fragments);
        free(flow);
    }
    map_free(&flows->flows);
    flows->fragment_count = flows->fragment_bytes = 0;
}

void sctp_flows_free(struct sctp_flows *flows)
{
    forget_flows(flows);
    capture_paths_free(&flows->paths);
    buffer_free(&flows->joined);
}

/* The hosts are left out of the key, since a multi-homed peer retransmits on another path. */
static struct flow *find_flow(struct sctp_flows *flows, const struct packet *packet)
{
    if (flows->flows.count >= MAX_FLOWS || flows->fragment_count >= MAX_FRAGMENTS ||
        flows->fragment_bytes >= MAX_FRAGMENT_BYTES)
        forget_flows(flows);
    uint64_t key = (uint64_t)packet->verification_tag << 32 | (uint32_t)net_address_port(&packet->from) << 16 |
                   net_address_port(&packet->to);
    /* Tools that make up packets, such as text2pcap, give both directions the tag 0. */
    if (packet->verification_tag == 0)
        key ^= hash_bytes(&packet->from, sizeof packet->from);
    struct flow *flow = map_get(&flows->flows, key);
    if (flow)
        return flow;
    flow = calloc(1, sizeof *flow);
    if (!flow || !map_put(&flows->flows, key, flow)) {
        free(flow);
        return NULL;
    }
    return flow;
}

/* Every packet with a tag counts, since a heartbeat may be all that shows a path before it is needed. */
static void note_path(struct sctp_flows *flows, struct flow *flow, const struct packet *packet)
{
    struct capture_path *path = capture_paths_find(&flows->paths, &packet->from, &packet->to);
    if (path && flow->path && packet->verification_tag != 0)
        capture_paths_join(flow->path, path);
    flow->path = path;
}

/* Returns false if the chunk was seen before. */
static bool note_tsn(struct flow *flow, uint32_t tsn)
{
    uint32_t ahead = tsn - flow->newest_tsn, behind = flow->newest_tsn - tsn;
    if (ahead >= WINDOW && behind >= WINDOW) {
        memset(flow->seen, 0, sizeof flow->seen);
        flow->newest_tsn = tsn;
    }
    while (ahead < WINDOW && flow->newest_tsn != tsn) {
        flow->newest_tsn++;
        flow->seen[flow->newest_tsn % WINDOW / 8] &= (uint8_t) ~(1U << flow->newest_tsn % 8);
    }
    uint8_t *octet = &flow->seen[tsn % WINDOW / 8], bit = (uint8_t)(1U << tsn % 8);
    bool is_new = !(*octet & bit);
    *octet |= bit;
    return is_new;
}

/* Moves `*tsn` in steps to the fragment that has `flag`. False if one on the way is missing. */
static bool walk_to(const struct flow *flow, uint32_t *tsn, int step, uint8_t flag)
{
    const struct fragment *fragment = map_get(&flow->fragments, *tsn);
    while (fragment && !(fragment->flags & flag)) {
        *tsn += (uint32_t)step;
        fragment = map_get(&flow->fragments, *tsn);
    }
    return fragment != NULL;
}

/* Returns true, and replaces `data`, if this fragment completes its message. */
static bool join(struct sctp_flows *flows, struct flow *flow, uint32_t tsn, uint8_t flags, struct bytes *data)
{
    struct fragment *fragment = map_get(&flow->fragments, tsn) ? NULL : malloc(sizeof *fragment + data->size);
    if (!fragment || !map_put(&flow->fragments, tsn, fragment)) {
        free(fragment);
        return false;
    }
    fragment->flags = flags;
    fragment->size = data->size;
    memcpy(fragment->data, data->data, data->size);
    flows->fragment_count++;
    flows->fragment_bytes += data->size;

    uint32_t first = tsn, last = tsn;
    if (!walk_to(flow, &last, +1, ENDS) || !walk_to(flow, &first, -1, BEGINS))
        return false;
    flows->joined.limit = 2 * MAX_FRAGMENT_BYTES;
    buffer_clear(&flows->joined);
    for (uint32_t at = first; at != last + 1; at++) {
        fragment = map_remove(&flow->fragments, at);
        buffer_append(&flows->joined, fragment->data, fragment->size);
        flows->fragment_count--;
        flows->fragment_bytes -= fragment->size;
        free(fragment);
    }
    *data = buffer_bytes(&flows->joined);
    flows->summary->incomplete += flows->joined.failed;
    return !flows->joined.failed;
}

static bool take_data(struct sctp_flows *flows, struct flow *flow, const struct packet *packet, struct bytes chunk,
                      struct capture_message *message)
{
    uint8_t flags = chunk.data[1] & (BEGINS | ENDS);
    uint32_t tsn = octets_get(chunk.data + 4, 4);
    if (flow && !note_tsn(flow, tsn)) {
        flows->summary->retransmissions++;
        return false;
    }
    struct bytes data = {chunk.data + DATA_HEADER, chunk.size - DATA_HEADER};
    if (flags != (BEGINS | ENDS) && !(flow && join(flows, flow, tsn, flags, &data)))
        return false;
    *message = (struct capture_message){.from = packet->from,
                                        .to = packet->to,
                                        .first_from = packet->from,
                                        .first_to = packet->to,
                                        .stream = (uint16_t)octets_get(chunk.data + 8, 2),
                                        .ppid = octets_get(chunk.data + 12, 4),
                                        .data = data.data,
                                        .size = data.size};
    if (flow && flow->path) {
        const struct capture_path *first = capture_paths_first(flow->path);
        message->first_from = net_address_with_port(&first->from, net_address_port(&packet->from));
        message->first_to = net_address_with_port(&first->to, net_address_port(&packet->to));
    }
    return true;
}

bool sctp_flows_next(struct sctp_flows *flows, struct packet *packet, struct capture_message *message)
{
    struct flow *flow = find_flow(flows, packet);
    if (flow)
        note_path(flows, flow, packet);
    struct bytes *rest = &packet->data;
    while (rest->size >= CHUNK_HEADER) {
        struct bytes chunk = {rest->data, octets_get(rest->data + 2, 2)};
        if (chunk.size < CHUNK_HEADER || chunk.size > rest->size) {
            flows->summary->incomplete++;
            return false;
        }
        size_t padded = MIN(octets_padded(chunk.size), rest->size);
        *rest = (struct bytes){rest->data + padded, rest->size - padded};
        if (chunk.data[0] == CHUNK_INTERLEAVED_DATA)
            capture_note_unread(flows->summary, flows->summary->packets, "SCTP I-DATA chunks");
        if (chunk.data[0] == CHUNK_DATA && chunk.size > DATA_HEADER && take_data(flows, flow, packet, chunk, message))
            return true;
    }
    flows->summary->incomplete += packet->is_cut;
    return false;
}
