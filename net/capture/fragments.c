#include "net/capture/fragments.h"

#include <stdlib.h>
#include <string.h>

#include "net/octets.h"
#include "net/sctp/stack.h"

/* Offsets count units of 8 octets. The lifetime is that of RFC 8200 4.5. */
enum { UNIT = 8, MAX_DATAGRAM = 65536, LIFETIME_SECONDS = 60 };

/* One that is whole is kept too, so that a mirror's second copy of a fragment is not taken for a new datagram. */
struct ip_datagram {
    uint64_t key;
    int64_t seconds;
    uint64_t first_packet;
    uint8_t protocol;
    bool has_end;
    bool is_whole;
    size_t units_held;
    uint8_t held[MAX_DATAGRAM / UNIT / 8];
    struct buffer data; /* its size is the datagram's, once `has_end` is set */
};

static bool holds(const struct ip_datagram *datagram, size_t unit)
{
    return datagram->held[unit / 8] >> unit % 8 & 1;
}

static bool is_sctp(const struct ip_datagram *datagram)
{
    if (datagram->protocol != IPPROTO_UDP || !holds(datagram, 0) || datagram->data.size < 4)
        return datagram->protocol == IPPROTO_SCTP;
    return octets_get(datagram->data.data, 2) == SCTP_DEFAULT_UDP_PORT ||
           octets_get(datagram->data.data + 2, 2) == SCTP_DEFAULT_UDP_PORT;
}

static void give_up(struct ip_fragments *fragments, struct ip_datagram *datagram)
{
    if (!datagram->is_whole && is_sctp(datagram))
        fragments->summary->incomplete++;
    else if (!datagram->is_whole)
        capture_note_unread(fragments->summary, datagram->first_packet, "IP datagrams with fragments missing");
    buffer_free(&datagram->data);
}

static void start(struct ip_fragments *fragments, struct ip_datagram *datagram, const struct ip_fragment *fragment)
{
    *datagram = (struct ip_datagram){.key = fragment->key,
                                     .seconds = fragment->seconds,
                                     .first_packet = fragments->summary->packets,
                                     .protocol = fragment->protocol,
                                     .data.limit = MAX_DATAGRAM};
}

static void empty_place(struct ip_fragments *fragments, size_t place)
{
    struct ip_datagram *datagram = fragments->datagrams[place];
    if (!datagram)
        return;
    give_up(fragments, datagram);
    map_remove(&fragments->by_key, datagram->key);
    free(datagram);
    fragments->datagrams[place] = NULL;
}

static struct ip_datagram *find_datagram(struct ip_fragments *fragments, const struct ip_fragment *fragment)
{
    struct ip_datagram *datagram = map_get(&fragments->by_key, fragment->key);
    if (datagram)
        return datagram;
    empty_place(fragments, fragments->next_place);
    datagram = malloc(sizeof *datagram);
    if (!datagram || !map_put(&fragments->by_key, fragment->key, datagram)) {
        free(datagram);
        return NULL;
    }
    start(fragments, datagram, fragment);
    fragments->datagrams[fragments->next_place] = datagram;
    fragments->next_place = (fragments->next_place + 1) % IP_MAX_OPEN_DATAGRAMS;
    return datagram;
}

/* Identifications come round again. A fragment that contradicts what is held is of a later datagram. */
static bool belongs_to(const struct ip_datagram *datagram, const struct ip_fragment *fragment)
{
    size_t end = fragment->offset + fragment->data.size;
    if (llabs(fragment->seconds - datagram->seconds) > LIFETIME_SECONDS ||
        (datagram->has_end && end > datagram->data.size) || (fragment->is_last && end < datagram->data.size))
        return false;
    for (size_t at = fragment->offset; at < MIN(end, datagram->data.size); at += UNIT) {
        size_t size = MIN(UNIT, MIN(end, datagram->data.size) - at);
        if (holds(datagram, at / UNIT) &&
            memcmp(datagram->data.data + at, fragment->data.data + (at - fragment->offset), size) != 0)
            return false;
    }
    return true;
}

static void add(struct ip_datagram *datagram, const struct ip_fragment *fragment)
{
    size_t end = fragment->offset + fragment->data.size;
    if (end > datagram->data.size)
        buffer_extend(&datagram->data, end - datagram->data.size);
    if (datagram->data.failed || !datagram->data.data)
        return;
    memcpy(datagram->data.data + fragment->offset, fragment->data.data, fragment->data.size);
    for (size_t unit = fragment->offset / UNIT; unit * UNIT < end; unit++) {
        datagram->units_held += !holds(datagram, unit);
        datagram->held[unit / 8] |= (uint8_t)(1U << unit % 8);
    }
    /* In IPv6 only the first fragment's word on the protocol counts. */
    if (fragment->offset == 0)
        datagram->protocol = fragment->protocol;
    datagram->has_end |= fragment->is_last;
    datagram->is_whole = datagram->has_end && datagram->units_held * UNIT >= datagram->data.size;
}

bool ip_fragments_join(struct ip_fragments *fragments, struct ip_fragment *fragment)
{
    struct ip_datagram *datagram = find_datagram(fragments, fragment);
    size_t size = fragment->data.size;
    if (!datagram || fragment->is_cut || size == 0 || fragment->offset + size > MAX_DATAGRAM ||
        (!fragment->is_last && size % UNIT != 0))
        return false;
    if (!belongs_to(datagram, fragment)) {
        give_up(fragments, datagram);
        start(fragments, datagram, fragment);
    }
    if (datagram->is_whole)
        return false;
    add(datagram, fragment);
    if (!datagram->is_whole)
        return false;

    /* It is copied, since a fragment that is tunnelled inside it may push it out of its place. */
    fragments->joined.limit = MAX_DATAGRAM;
    buffer_clear(&fragments->joined);
    buffer_append(&fragments->joined, datagram->data.data, datagram->data.size);
    fragment->protocol = datagram->protocol;
    fragment->data = buffer_bytes(&fragments->joined);
    return !fragments->joined.failed;
}

void ip_fragments_free(struct ip_fragments *fragments)
{
    for (size_t i = 0; i < IP_MAX_OPEN_DATAGRAMS; i++)
        empty_place(fragments, (fragments->next_place + i) % IP_MAX_OPEN_DATAGRAMS);
    map_free(&fragments->by_key);
    buffer_free(&fragments->joined);
}
