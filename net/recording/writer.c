#include "net/recording/writer.h"

#include <stdlib.h>
#include <string.h>
#include <sys/time.h>
#include <usrsctp.h>

#include "base/map.h"
#include "net/octets.h"
#include "net/recording/sink.h"

enum {
    IPV4_HEADER = 20,
    IPV6_HEADER = 40,
    UDP_HEADER = 8,
    SCTP_HEADERS = 12 + 16, /* the common header and a DATA chunk's */
    MAX_PAYLOAD = 32768,    /* a larger SCTP message is written in fragments */
    MAX_RECORDS_BYTES = 1 << 30,
    CHUNK_ENDS = 1,
    CHUNK_BEGINS = 2,
    HOP_LIMIT = 64,
};

const char *const capture_drop_names[CAPTURE_DROP_COUNT] = {"max-bytes", "write-failed", "no-reader", "slow-reader"};

struct capture_writer {
    struct capture_sink *sink;
    struct buffer records; /* of the message in hand */
    /* It goes into the tags, so that two runs in one file are not taken for retransmissions of each other. */
    uint32_t run;
    /* One count serves all associations: Wireshark minds numbers that repeat, but not gaps. */
    uint32_t tsn;
    uint16_t sequence;
    uint8_t packet[IPV6_HEADER + SCTP_HEADERS + MAX_PAYLOAD];
};

struct capture_writer *capture_writer_new(const struct capture_settings *settings)
{
    struct capture_writer *writer = calloc(1, sizeof *writer);
    if (!writer)
        return NULL;
    struct timeval now;
    gettimeofday(&now, NULL);
    writer->run = (uint32_t)hash_bytes(&now, sizeof now);
    writer->records.limit = MAX_RECORDS_BYTES;
    writer->sink = capture_sink_new(settings);
    if (writer->sink)
        return writer;
    free(writer);
    return NULL;
}

bool capture_writer_start(struct capture_writer *writer, struct error *error)
{
    return capture_sink_open(writer->sink, error);
}

struct capture_writer *capture_writer_open(const struct capture_settings *settings, struct error *error)
{
    struct capture_writer *writer = capture_writer_new(settings);
    if (!writer)
        error_set(error, "out of memory");
    else if (capture_writer_start(writer, error))
        return writer;
    capture_writer_close(writer, error);
    return NULL;
}

static uint32_t sum_words(uint32_t sum, const uint8_t *data, size_t size)
{
    for (size_t i = 0; i < size; i++)
        sum += i % 2 ? data[i] : (uint32_t)data[i] << 8;
    return sum;
}

static uint16_t internet_checksum(uint32_t sum)
{
    while (sum >> 16)
        sum = (sum & 0xffff) + (sum >> 16);
    return (uint16_t)~sum;
}

/* Ends of different families, as behind a wildcard, are written in the family of the one that is known. */
static size_t host_size(const struct capture_record *record)
{
    size_t size;
    net_address_octets(net_address_is_wildcard(&record->from) ? &record->to : &record->from, &size);
    return size;
}

static void put_host(uint8_t *out, size_t wanted, const struct net_address *address)
{
    size_t size;
    const uint8_t *octets = net_address_octets(address, &size);
    if (size == wanted)
        memcpy(out, octets, size);
}

/* Writes the IP header and both ports. Returns where the transport header starts, with `header_size` octets zeroed. */
static uint8_t *start_packet(struct capture_writer *writer, const struct capture_record *record, uint8_t protocol,
                             size_t header_size, size_t transport_size)
{
    size_t host = host_size(record);
    size_t ip_size = host == 4 ? IPV4_HEADER : IPV6_HEADER;
    uint8_t *ip = memset(writer->packet, 0, ip_size + header_size);
    uint8_t *transport = ip + ip_size;
    put_host(transport - 2 * host, host, &record->from);
    put_host(transport - host, host, &record->to);
    if (host == 4) {
        ip[0] = 0x45;
        octets_put(ip + 2, 2, (uint32_t)(IPV4_HEADER + transport_size));
        ip[8] = HOP_LIMIT;
        ip[9] = protocol;
        octets_put(ip + 10, 2, internet_checksum(sum_words(0, ip, IPV4_HEADER)));
    } else {
        ip[0] = 0x60;
        octets_put(ip + 4, 2, (uint32_t)transport_size);
        ip[6] = protocol;
        ip[7] = HOP_LIMIT;
    }
    octets_put(transport, 2, net_address_port(&record->from));
    octets_put(transport + 2, 2, net_address_port(&record->to));
    return transport;
}

static void finish_packet(struct capture_writer *writer, const uint8_t *end)
{
    uint32_t size = (uint32_t)(end - writer->packet);
    struct timeval now;
    gettimeofday(&now, NULL);
    const uint32_t header[] = {(uint32_t)now.tv_sec, (uint32_t)now.tv_usec, size, size};
    buffer_append(&writer->records, header, sizeof header);
    buffer_append(&writer->records, writer->packet, size);
}

static void finish_message(struct capture_writer *writer)
{
    if (!writer->records.failed)
        capture_sink_write(writer->sink, buffer_bytes(&writer->records));
    buffer_clear(&writer->records);
}

void capture_write_sctp(struct capture_writer *writer, const struct capture_record *record)
{
    if (!writer)
        return;
    uint32_t tag = (uint32_t)hash_bytes((const struct net_address[]){record->from, record->to}, 2 * sizeof record->to);
    for (size_t done = 0; done < record->size;) {
        size_t size = MIN(record->size - done, MAX_PAYLOAD);
        size_t sctp_size = SCTP_HEADERS + octets_padded(size);
        uint8_t *sctp = start_packet(writer, record, IPPROTO_SCTP, sctp_size, sctp_size);
        uint8_t *chunk = sctp + 12;
        octets_put(sctp + 4, 4, (tag ^ writer->run) | 1);
        chunk[1] = (done == 0 ? CHUNK_BEGINS : 0) | (done + size == record->size ? CHUNK_ENDS : 0);
        octets_put(chunk + 2, 2, (uint32_t)(16 + size));
        octets_put(chunk + 4, 4, ++writer->tsn);
        octets_put(chunk + 8, 2, record->stream);
        octets_put(chunk + 10, 2, writer->sequence);
        octets_put(chunk + 12, 4, record->ppid);
        memcpy(chunk + 16, record->data + done, size);
        uint32_t checksum = usrsctp_crc32c(sctp, sctp_size);
        memcpy(sctp + 8, &checksum, sizeof checksum);
        finish_packet(writer, sctp + sctp_size);
        done += size;
    }
    writer->sequence++;
    finish_message(writer);
}

void capture_write_udp(struct capture_writer *writer, const struct capture_record *record)
{
    if (!writer)
        return;
    size_t udp_size = UDP_HEADER + MIN(record->size, MAX_PAYLOAD);
    size_t hosts = 2 * host_size(record);
    uint8_t *udp = start_packet(writer, record, IPPROTO_UDP, UDP_HEADER, udp_size);
    octets_put(udp + 4, 2, (uint32_t)udp_size);
    if (record->size)
        memcpy(udp + UDP_HEADER, record->data, udp_size - UDP_HEADER);
    uint16_t checksum = internet_checksum(sum_words((uint32_t)(IPPROTO_UDP + udp_size), udp - hosts, hosts + udp_size));
    octets_put(udp + 6, 2, checksum ? checksum : 0xffff);
    finish_packet(writer, udp + udp_size);
    finish_message(writer);
}

uint64_t capture_writer_dropped(const struct capture_writer *writer, enum capture_drop reason)
{
    return writer ? capture_sink_dropped(writer->sink, reason) : 0;
}

bool capture_writer_close(struct capture_writer *writer, struct error *error)
{
    if (!writer)
        return true;
    bool is_whole = capture_sink_close(writer->sink, error);
    buffer_free(&writer->records);
    free(writer);
    return is_whole;
}
