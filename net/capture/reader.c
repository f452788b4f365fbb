#include "net/capture/reader.h"

#include <errno.h>
#include <inttypes.h>
#include <pcap/pcap.h>
#include <string.h>

#include "net/capture/flows.h"
#include "net/capture/rnsap.h"
#include "net/iur/iur.h"
#include "net/octets.h"

struct reader {
    capture_visitor *visit;
    void *arg;
    struct capture_summary summary;
    struct sctp_flows flows;
    struct rnsap_tracker rnsap;
};

static bool is_m3ua(const struct capture_message *message)
{
    bool usual_port =
        net_address_port(&message->from) == IUR_DEFAULT_PORT || net_address_port(&message->to) == IUR_DEFAULT_PORT;
    return message->ppid == SCTP_PPID_M3UA || (message->ppid == 0 && usual_port);
}

/* Returns false if the visitor has had enough. */
static bool take_packet(struct reader *reader, int link_type, const struct pcap_pkthdr *header, const uint8_t *data)
{
    reader->summary.packets++;
    struct sctp_packet packet;
    enum packet_kind kind = packet_find_sctp(link_type, (struct bytes){data, header->caplen}, &packet);
    reader->summary.incomplete += kind == PACKET_INCOMPLETE;

    for (struct capture_message message; kind == PACKET_SCTP && sctp_flows_next(&reader->flows, &packet, &message);) {
        message.packet = reader->summary.packets;
        message.time = header->ts;
        message.protocol = is_m3ua(&message)                ? CAPTURE_RNSAP
                           : message.ppid == SCTP_PPID_NBAP ? CAPTURE_NBAP
                                                            : CAPTURE_OTHER;
        if (message.protocol == CAPTURE_RNSAP && !rnsap_tracker_take(&reader->rnsap, &message))
            continue;
        reader->summary.messages++;
        if (!reader->visit(&message, reader->arg))
            return false;
    }
    return true;
}

static bool read_packets(struct reader *reader, pcap_t *pcap, struct error *error)
{
    int link_type = pcap_datalink(pcap);
    if (!packet_link_is_known(link_type))
        return FAIL(error, "its link type is %s; only Ethernet, Linux cooked, raw IP and loopback are read",
                    pcap_datalink_val_to_description_or_dlt(link_type));
    struct pcap_pkthdr *header;
    const u_char *data;
    int status;
    do
        status = pcap_next_ex(pcap, &header, &data);
    while (status == 1 && take_packet(reader, link_type, header, data));
    return status != PCAP_ERROR ||
           FAIL(error, "packet %" PRIu64 ": %s", reader->summary.packets + 1, pcap_geterr(pcap));
}

bool capture_read_file(FILE *file, capture_visitor *visit, void *arg, struct capture_summary *summary,
                       struct error *error)
{
    struct reader reader = {visit, arg, .flows.summary = &reader.summary, .rnsap.summary = &reader.summary};
    char cause[PCAP_ERRBUF_SIZE];
    pcap_t *pcap = pcap_fopen_offline(file, cause);
    bool done = pcap ? read_packets(&reader, pcap, error) : FAIL(error, "not a pcap or pcapng file (%s)", cause);
    if (pcap)
        pcap_close(pcap);
    else
        fclose(file);
    sctp_flows_free(&reader.flows);
    rnsap_tracker_free(&reader.rnsap);
    if (summary)
        *summary = reader.summary;
    return done;
}

bool capture_read(const char *path, capture_visitor *visit, void *arg, struct capture_summary *summary,
                  struct error *error)
{
    bool piped = strcmp(path, "-") == 0;
    FILE *file = piped ? stdin : fopen(path, "rbe");
    if (summary)
        *summary = (struct capture_summary){0};
    if (!file)
        return FAIL(error, "cannot read %s: %s", path, strerror(errno));
    return capture_read_file(file, visit, arg, summary, error) || FAIL_AT(error, "%s", piped ? "standard input" : path);
}

bool capture_has_magic(const uint8_t *data, size_t size)
{
    static const uint32_t magics[] = {0xa1b2c3d4, 0xa1b23c4d /* in nanoseconds */, 0x0a0d0d0a /* pcapng */};
    for (size_t i = 0; size >= 4 && i < COUNT_OF(magics); i++)
        if (octets_get(data, 4) == magics[i] || octets_get(data, 4) == __builtin_bswap32(magics[i]))
            return true;
    return false;
}
