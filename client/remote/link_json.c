#include "client/remote/link_json.h"

#include "base/macros.h"
#include "client/cli/output.h"
#include "codec/tfci.h"

#define INTEGER_OR_NULL(message, field)                                                                                \
    (PB_HAS(message, field) ? json_integer((json_int_t)(message)->field) : json_null())
#define DB_OR_NULL(message, field) (PB_HAS(message, field) ? output_json_number((message)->field) : json_null())

static const char *or_unknown(const char *name)
{
    return name ? name : "unknown";
}

const char *link_json_code_name(Tfci__V1__Code code)
{
    return or_unknown(tfci_code_name((enum tfci_code)(code - TFCI__V1__CODE__FDD)));
}

const char *link_json_protocol_name(Tfci__V1__Protocol protocol)
{
    return protocol == TFCI__V1__PROTOCOL__RNSAP ? "rnsap" : "nbap";
}

const char *link_json_power_rule_name(Tfci__V1__PowerRule rule)
{
    return or_unknown(tfci_power_rule_name((enum tfci_power_rule)(rule - TFCI__V1__POWER_RULE__PO1)));
}

const char *link_json_sync_name(Tfci__V1__SyncState state)
{
    static const char *const names[] = {NULL, "initial", "in-sync", "out-of-sync"};
    return (size_t)state < COUNT_OF(names) ? names[state] : "unknown";
}

static void set(json_t *object, const char *key, json_t *value)
{
    json_object_set_new(object, key, value ? value : json_null());
}

static json_t *channel_to_json(const Tfci__V1__Channel *channel, bool is_downlink)
{
    if (!channel)
        return json_null();
    json_t *object = json_pack("{s:s, s:i}", "code", link_json_code_name(channel->code), "bits", channel->bits);
    if (is_downlink)
        set(object, "tfci2_bits", json_integer(channel->tfci2_bits));
    set(object, "count", json_integer(channel->count));
    if (is_downlink)
        set(object, "count2", json_integer(channel->count2));
    set(object, "slot_format", INTEGER_OR_NULL(channel, slot_format));
    set(object, "frame_bits", json_integer(channel->frame_bits));
    if (is_downlink)
        set(object, "sends_tfci2", json_boolean(channel->sends_tfci2));
    if (!PB_HAS(channel, slot_format))
        set(object, "cctrch", json_integer(channel->cctrch));
    if (channel->gap)
        set(object, "gap", json_pack("{s:i, s:i}", "first", channel->gap->first, "length", channel->gap->length));
    return object;
}

static json_t *channels_to_json(Tfci__V1__Channel *const *channels, size_t count, bool is_downlink)
{
    json_t *list = json_array();
    for (size_t i = 0; i < count; i++)
        json_array_append_new(list, channel_to_json(channels[i], is_downlink));
    return list;
}

static json_t *power_to_json(const Tfci__V1__Power *power)
{
    if (!power)
        return json_null();
    return json_pack("{s:o, s:o, s:o, s:b, s:o, s:s, s:i, s:o}", "po1_db", DB_OR_NULL(power, po1_db), "tfci_po_db",
                     DB_OR_NULL(power, tfci_po_db), "tfci_po_primary_db", DB_OR_NULL(power, tfci_po_primary_db),
                     "primary", power->primary, "offset_db", DB_OR_NULL(power, offset_db), "rule",
                     link_json_power_rule_name(power->rule), "method", power->method, "gain",
                     output_json_number(power->gain));
}

static json_t *pending_to_json(const Tfci__V1__Pending *pending)
{
    if (!pending)
        return json_null();
    return json_pack("{s:o, s:o, s:o, s:o, s:o}", "frame", INTEGER_OR_NULL(pending, frame), "cfn",
                     INTEGER_OR_NULL(pending, cfn), "downlink", channel_to_json(pending->downlink, true), "uplink",
                     channel_to_json(pending->uplink, false), "po1_db", DB_OR_NULL(pending, po1_db));
}

static json_t *bearers_to_json(const Tfci__V1__Link *link)
{
    json_t *list = json_array();
    for (size_t i = 0; i < link->n_bearers; i++) {
        const Tfci__V1__Bearer *bearer = link->bearers[i];
        json_array_append_new(list, json_pack("{s:o, s:i, s:o*}", "dch", INTEGER_OR_NULL(bearer, dch), "port",
                                              bearer->port, "tfci2", PB_HAS(bearer, dch) ? NULL : json_true()));
    }
    return list;
}

static json_t *rnc_bearers_to_json(const Tfci__V1__Link *link)
{
    json_t *list = json_array();
    for (size_t i = 0; i < link->n_bearers; i++) {
        const Tfci__V1__Bearer *bearer = link->bearers[i];
        if (PB_HAS(bearer, rnc_port))
            json_array_append_new(list, json_pack("{s:o, s:o, s:i}", "dch", INTEGER_OR_NULL(bearer, dch), "host",
                                                  output_json_text(bearer->rnc_host), "port", bearer->rnc_port));
    }
    return list;
}

static json_t *codes_to_json(const Tfci__V1__Link *link)
{
    json_t *list = json_array();
    for (size_t i = 0; i < link->n_downlink_codes; i++)
        json_array_append_new(list, json_pack("{s:i, s:i}", "scrambling", link->downlink_codes[i]->scrambling, "number",
                                              link->downlink_codes[i]->number));
    return list;
}

static json_t *downlink_power_to_json(const Tfci__V1__DownlinkPower *power)
{
    if (!power)
        return json_null();
    return json_pack("{s:o, s:o, s:o, s:o, s:b}", "initial_db", DB_OR_NULL(power, initial_db), "max_db",
                     DB_OR_NULL(power, max_db), "min_db", DB_OR_NULL(power, min_db), "reference_db",
                     DB_OR_NULL(power, reference_db), "inner_loop", power->inner_loop);
}

static json_t *gap_sequences_to_json(const Tfci__V1__Link *link)
{
    json_t *list = json_array();
    for (size_t i = 0; i < link->n_gap_sequences; i++) {
        const Tfci__V1__GapSequence *sequence = link->gap_sequences[i];
        json_array_append_new(list, json_pack("{s:i, s:o, s:i}", "tgpsi", sequence->tgpsi, "start_frame",
                                              INTEGER_OR_NULL(sequence, start_frame), "tgprc", sequence->tgprc));
    }
    return list;
}

static json_t *numbers_to_json(const uint32_t *numbers, size_t count)
{
    json_t *list = json_array();
    for (size_t i = 0; i < count; i++)
        json_array_append_new(list, json_integer(numbers[i]));
    return list;
}

json_t *link_json_of(const Tfci__V1__Link *link)
{
    json_t *object = json_object();
    set(object, "link", link->link ? json_sprintf("%u:%u", link->link->context, link->link->rl) : NULL);
    set(object, "protocol", json_string(link_json_protocol_name(link->protocol)));
    set(object, "peer_context", json_integer(link->peer_context));
    set(object, "cell", json_integer(link->cell));
    set(object, "cfn", json_integer(link->cfn));
    set(object, "frame", json_integer((json_int_t)link->frame));
    set(object, "frame_offset", json_integer(link->frame_offset));
    set(object, "revision", json_integer((json_int_t)link->revision));
    set(object, "pending", pending_to_json(link->pending));
    set(object, "downlink", channel_to_json(link->downlink, true));
    set(object, "uplink", channel_to_json(link->uplink, false));
    if (link->n_downlink_cctrchs || link->n_uplink_cctrchs) {
        set(object, "downlink_cctrchs", channels_to_json(link->downlink_cctrchs, link->n_downlink_cctrchs, true));
        set(object, "uplink_cctrchs", channels_to_json(link->uplink_cctrchs, link->n_uplink_cctrchs, false));
    }
    set(object, "power", power_to_json(link->power));
    set(object, "bearers", bearers_to_json(link));
    set(object, "dchs", numbers_to_json(link->dchs, link->n_dchs));
    set(object, "dschs", numbers_to_json(link->dschs, link->n_dschs));
    set(object, "gap_sequences", gap_sequences_to_json(link));
    set(object, "node_b", *link->node_b ? output_json_text(link->node_b) : NULL);
    set(object, "node_b_context", INTEGER_OR_NULL(link, node_b_context));
    set(object, "chip_offset", json_integer(link->chip_offset));
    set(object, "link_set", INTEGER_OR_NULL(link, link_set));
    set(object, "uplink_scrambling_code", INTEGER_OR_NULL(link, uplink_scrambling_code));
    set(object, "downlink_codes", codes_to_json(link));
    set(object, "downlink_power", downlink_power_to_json(link->downlink_power));
    set(object, "rnc_bearers", rnc_bearers_to_json(link));
    set(object, "sync", link->sync ? json_string(link_json_sync_name(link->sync)) : NULL);
    set(object, "ue_lost", json_boolean(link->ue_lost));
    return object;
}
