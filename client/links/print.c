#include "client/links/print.h"

#include <inttypes.h>

#include "base/text.h"
#include "client/cli/output.h"
#include "client/remote/link_json.h"

struct phrase {
    char text[48];
};

static struct phrase mode_of(const Tfci__V1__Channel *channel)
{
    struct phrase mode = {"none"};
    if (channel && channel->tfci2_bits)
        snprintf(mode.text, sizeof mode.text, "%s %u:%u", link_json_code_name(channel->code),
                 channel->bits - channel->tfci2_bits, channel->tfci2_bits);
    else if (channel)
        snprintf(mode.text, sizeof mode.text, "%s", link_json_code_name(channel->code));
    return mode;
}

static void print_channel(const char *label, const Tfci__V1__Channel *channel)
{
    if (!channel)
        return;
    printf("  %-9s ", label);
    if (!PB_HAS(channel, slot_format))
        printf("CCTrCH %u: ", channel->cctrch);
    printf("%s, %u TFCIs", mode_of(channel).text, channel->count);
    if (channel->tfci2_bits)
        printf(" and %u TFCI2s%s", channel->count2, channel->sends_tfci2 ? "" : " (not sent)");
    if (PB_HAS(channel, slot_format))
        printf(", slot format %u", channel->slot_format);
    if (channel->frame_bits)
        printf(", %u bits a frame", channel->frame_bits);
    else
        printf(", no TFCI field");
    if (channel->gap)
        printf(", slots %u to %u idle", channel->gap->first, channel->gap->first + channel->gap->length - 1);
    putchar('\n');
}

static void print_power(const Tfci__V1__Power *power)
{
    printf("  power     %g dB, by %s", power->offset_db, link_json_power_rule_name(power->rule));
    if (PB_HAS(power, tfci_po_db) || PB_HAS(power, tfci_po_primary_db))
        printf("; PO1 %g dB", power->po1_db);
    if (PB_HAS(power, tfci_po_db))
        printf(", TFCI PO %g dB", power->tfci_po_db);
    if (PB_HAS(power, tfci_po_primary_db))
        printf(", TFCI PO_primary %g dB", power->tfci_po_primary_db);
    if (power->method == 2)
        printf("; method 2, %s", power->primary ? "primary" : "not primary");
    putchar('\n');
}

static void print_bearers(const Tfci__V1__Link *link)
{
    for (size_t i = 0; i < link->n_bearers; i++) {
        fputs(i ? ", " : "  bearers   ", stdout);
        if (PB_HAS(link->bearers[i], dch))
            printf("DCH %u", link->bearers[i]->dch);
        else
            printf("TFCI2");
        printf(" on port %u%s", link->bearers[i]->port, i + 1 == link->n_bearers ? "\n" : "");
    }
}

static void print_rnc_ends(const Tfci__V1__Link *link)
{
    size_t printed = 0;
    for (size_t i = 0; i < link->n_bearers; i++) {
        const Tfci__V1__Bearer *bearer = link->bearers[i];
        if (!PB_HAS(bearer, rnc_port))
            continue;
        char host[64];
        fputs(printed++ ? ", " : "  RNC's end ", stdout);
        if (PB_HAS(bearer, dch))
            printf("DCH %u", bearer->dch);
        else
            printf("TFCI2");
        printf(" at %s port %u", text_escape(host, sizeof host, bearer->rnc_host), bearer->rnc_port);
    }
    if (printed)
        putchar('\n');
}

static void print_choices(const Tfci__V1__Link *link)
{
    printf("  codes     uplink scrambling %u", link->uplink_scrambling_code);
    for (size_t i = 0; i < link->n_downlink_codes; i++)
        printf("%s%u (scrambling %u)", i ? ", " : "; downlink ", link->downlink_codes[i]->number,
               link->downlink_codes[i]->scrambling);
    const Tfci__V1__DownlinkPower *power = link->downlink_power;
    printf("\n  DL power  inner loop %s", power->inner_loop ? "on" : "off");
    if (PB_HAS(power, initial_db))
        printf(", initially %g dB", power->initial_db);
    if (PB_HAS(power, min_db) && PB_HAS(power, max_db))
        printf(", from %g to %g dB", power->min_db, power->max_db);
    if (PB_HAS(power, reference_db))
        printf(", balanced to %g dB", power->reference_db);
    printf("\n  link set  %u, frame offset %u, chip offset %u", link->link_set, link->frame_offset, link->chip_offset);
    if (link->sync)
        printf("; %s%s", link_json_sync_name(link->sync), link->ue_lost ? ", and the UE is lost" : "");
    putchar('\n');
}

static void print_gap_sequence(const Tfci__V1__Link *link, const Tfci__V1__GapSequence *sequence)
{
    printf("  gaps      pattern %u: ", sequence->tgpsi);
    if (!PB_HAS(sequence, start_frame)) {
        puts("not started");
        return;
    }
    printf("from CFN %u (frame %" PRIu64 "), ", (uint8_t)(sequence->start_frame - link->frame_offset),
           sequence->start_frame);
    if (sequence->tgprc)
        printf("%u times\n", sequence->tgprc);
    else
        puts("endless");
}

static void print_pending(const Tfci__V1__Link *link, const Tfci__V1__Pending *pending)
{
    if (PB_HAS(pending, frame))
        printf("  pending   at CFN %u, in %" PRIu64 " frames", pending->cfn, pending->frame - link->frame);
    else
        printf("  pending   prepared, not committed");
    printf("; PO1 %g dB\n", pending->po1_db);
    print_channel(" downlink", pending->downlink);
    print_channel(" uplink", pending->uplink);
}

void print_link(const Tfci__V1__Link *link, bool json)
{
    if (json || !link->link) {
        output_json(link_json_of(link));
        return;
    }
    printf("link %u:%u (%s) in cell %u, peer context %u, CFN %u\n", link->link->context, link->link->rl,
           link_json_protocol_name(link->protocol), link->cell, link->peer_context, link->cfn);
    print_channel("downlink", link->downlink);
    for (size_t i = 1; i < link->n_downlink_cctrchs; i++)
        print_channel("", link->downlink_cctrchs[i]);
    print_channel("uplink", link->uplink);
    for (size_t i = 1; i < link->n_uplink_cctrchs; i++)
        print_channel("", link->uplink_cctrchs[i]);
    if (link->power)
        print_power(link->power);
    print_bearers(link);
    print_rnc_ends(link);
    if (link->downlink_power)
        print_choices(link);
    for (size_t i = 0; i < link->n_gap_sequences; i++)
        print_gap_sequence(link, link->gap_sequences[i]);
    char name[512];
    if (*link->node_b)
        printf("  Node B    %s, context %u\n", text_escape(name, sizeof name, link->node_b), link->node_b_context);
    if (link->pending)
        print_pending(link, link->pending);
}

#define ROW "%-11s %-8s %-8s %-6s %-18s %-9s %s\n"

void print_link_heading(void)
{
    printf(ROW, "LINK", "PROTOCOL", "PEER", "CELL", "DOWNLINK", "OFFSET", "PENDING");
}

void print_link_row(const Tfci__V1__Link *link)
{
    struct phrase name = {"?"}, peer, cell, offset = {"-"}, pending = {"-"};
    if (link->link)
        snprintf(name.text, sizeof name.text, "%u:%u", link->link->context, link->link->rl);
    snprintf(peer.text, sizeof peer.text, "%u", link->peer_context);
    snprintf(cell.text, sizeof cell.text, "%u", link->cell);
    if (link->power)
        snprintf(offset.text, sizeof offset.text, "%g dB", link->power->offset_db);
    if (link->pending && PB_HAS(link->pending, cfn))
        snprintf(pending.text, sizeof pending.text, "CFN %u", link->pending->cfn);
    else if (link->pending)
        pending = (struct phrase){"prepared"};
    printf(ROW, name.text, link_json_protocol_name(link->protocol), peer.text, cell.text, mode_of(link->downlink).text,
           offset.text, pending.text);
}
