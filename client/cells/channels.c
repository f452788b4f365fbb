#include "client/cells/channels.h"

#include <string.h>

#include "base/text.h"
#include "client/cli/output.h"

/* An optional field as a JSON number, or null. */
#define NUMBER_OF(message, field) (PB_HAS(message, field) ? output_json_number((message)->field) : json_null())

/* ---- JSON ---- */

static json_t *json_of_numbers(const uint32_t *numbers, size_t count)
{
    json_t *json = count ? json_array() : json_null();
    for (size_t i = 0; i < count; i++)
        json_array_append_new(json, json_integer(numbers[i]));
    return json;
}

static json_t *physical_json_of(const Tfci__V1__PhysicalChannel *channel)
{
    json_t *json = json_object();
    json_object_set_new(json, "id", json_integer(channel->id));
    json_object_set_new(json, "type", output_json_text(channel->type));
    json_object_set_new(json, "count", NUMBER_OF(channel, count));
    json_object_set_new(json, "frame_bits", NUMBER_OF(channel, frame_bits));
    json_object_set_new(json, "power", NUMBER_OF(channel, power));
    json_object_set_new(json, "ctfcs", json_of_numbers(channel->ctfcs, channel->n_ctfcs));
    json_object_set_new(json, "scrambling_code", NUMBER_OF(channel, scrambling_code));
    json_object_set_new(json, "channelisation_code", NUMBER_OF(channel, channelisation_code));
    json_object_set_new(json, "slot_format", NUMBER_OF(channel, slot_format));
    json_object_set_new(json, "chip_offset", NUMBER_OF(channel, chip_offset));
    json_object_set_new(json, "signatures", json_of_numbers(channel->signatures, channel->n_signatures));
    json_object_set_new(json, "sub_channels", json_of_numbers(channel->sub_channels, channel->n_sub_channels));
    json_object_set_new(json, "rach_slot_formats",
                        json_of_numbers(channel->rach_slot_formats, channel->n_rach_slot_formats));
    json_object_set_new(json, "belongs_to", NUMBER_OF(channel, belongs_to));
    return json;
}

static json_t *bearer_json_of(const Tfci__V1__Bearer *bearer)
{
    if (!bearer)
        return json_null();
    return json_pack("{s:i, s:o, s:o, s:o}", "port", bearer->port, "host",
                     *bearer->host ? output_json_text(bearer->host) : json_null(), "rnc_host",
                     *bearer->rnc_host ? output_json_text(bearer->rnc_host) : json_null(), "rnc_port",
                     NUMBER_OF(bearer, rnc_port));
}

static json_t *transport_json_of(const Tfci__V1__CommonTransportChannel *channel)
{
    json_t *json = json_object(), *formats = json_array();
    for (size_t i = 0; i < channel->n_formats; i++)
        json_array_append_new(formats, json_pack("{s:i, s:i}", "blocks", channel->formats[i]->blocks, "block_size",
                                                 channel->formats[i]->block_size));
    json_object_set_new(json, "id", json_integer(channel->id));
    json_object_set_new(json, "type", output_json_text(channel->type));
    json_object_set_new(json, "physical_channel", NUMBER_OF(channel, physical_channel));
    json_object_set_new(json, "tti_ms", NUMBER_OF(channel, tti_ms));
    json_object_set_new(json, "formats", formats);
    json_object_set_new(json, "power", NUMBER_OF(channel, power));
    json_object_set_new(json, "toaws_ms", NUMBER_OF(channel, toaws_ms));
    json_object_set_new(json, "toawe_ms", NUMBER_OF(channel, toawe_ms));
    json_object_set_new(json, "bearer", bearer_json_of(channel->bearer));
    return json;
}

static json_t *segment_json_of(const Tfci__V1__Segment *segment)
{
    char hex[2 * UINT8_MAX + 1] = "";
    for (size_t i = 0; i < MIN(segment->data.len, UINT8_MAX); i++)
        snprintf(&hex[2 * i], 3, "%02x", segment->data.data[i]);
    return json_pack("{s:i, s:o, s:i, s:s}", "position", segment->position, "type",
                     *segment->type ? output_json_text(segment->type) : json_null(), "bits", segment->bits, "hex", hex);
}

static json_t *block_json_of(const Tfci__V1__InformationBlock *block)
{
    json_t *json = json_object(), *segments = json_array();
    for (size_t i = 0; i < block->n_segments; i++)
        json_array_append_new(segments, segment_json_of(block->segments[i]));
    json_object_set_new(json, "type", output_json_text(block->type));
    json_object_set_new(json, "occurrence", json_integer(block->occurrence));
    json_object_set_new(json, "by_node_b", json_boolean(block->by_node_b));
    json_object_set_new(json, "period", json_integer(block->period));
    json_object_set_new(json, "from_frame", json_integer((json_int_t)block->from_frame));
    json_object_set_new(json, "segments", segments);
    return json;
}

void channels_add_to_json(const Tfci__V1__Cell *cell, json_t *json)
{
    json_t *physical = json_array(), *transport = json_array(), *blocks = json_array();
    for (size_t i = 0; i < cell->n_channels; i++)
        json_array_append_new(physical, physical_json_of(cell->channels[i]));
    for (size_t i = 0; i < cell->n_transport_channels; i++)
        json_array_append_new(transport, transport_json_of(cell->transport_channels[i]));
    for (size_t i = 0; i < cell->n_system_information; i++)
        json_array_append_new(blocks, block_json_of(cell->system_information[i]));
    json_object_set_new(json, "channels", physical);
    json_object_set_new(json, "transport_channels", transport);
    json_object_set_new(json, "system_information", blocks);
}

/* ---- For people ---- */

static void print_physical(const Tfci__V1__PhysicalChannel *channel)
{
    char type[16];
    printf("  channel %-3u  %s", channel->id, text_escape(type, sizeof type, channel->type));
    if (PB_HAS(channel, belongs_to))
        printf(" of channel %u", channel->belongs_to);
    if (PB_HAS(channel, slot_format))
        printf(", slot format %u", channel->slot_format);
    if (PB_HAS(channel, channelisation_code))
        printf(", code %u", channel->channelisation_code);
    if (channel->n_signatures)
        printf(", %zu of 16 signatures, %zu of 12 sub-channels", channel->n_signatures, channel->n_sub_channels);
    if (PB_HAS(channel, power))
        printf(", %.1f %s", channel->power, strcmp(type, "p-cpich") == 0 ? "dBm" : "dB");
    if (channel->frame_bits)
        printf(", %u TFCIs in %u bits a frame", channel->count, channel->frame_bits);
    else if (PB_HAS(channel, count))
        printf(", no TFCI field");
    putchar('\n');
}

static void print_transport(const Tfci__V1__CommonTransportChannel *channel)
{
    char text[64];
    printf("  transport %-2u %s", channel->id, text_escape(text, sizeof text, channel->type));
    if (PB_HAS(channel, physical_channel))
        printf(" on channel %u", channel->physical_channel);
    for (size_t i = 0; i < channel->n_formats; i++)
        printf("%s%ux%u", i ? " " : ", formats ", channel->formats[i]->blocks, channel->formats[i]->block_size);
    if (PB_HAS(channel, tti_ms))
        printf(" every %u ms", channel->tti_ms);
    if (PB_HAS(channel, power))
        printf(", %.1f dB", channel->power);
    if (channel->bearer)
        printf(", port %u", channel->bearer->port);
    if (channel->bearer && *channel->bearer->rnc_host)
        printf(", RNC at %s port %u", text_escape(text, sizeof text, channel->bearer->rnc_host),
               channel->bearer->rnc_port);
    putchar('\n');
}

static void print_block(const Tfci__V1__InformationBlock *block)
{
    char type[16];
    printf("  broadcast    %s", text_escape(type, sizeof type, block->type));
    if (block->occurrence != 1)
        printf(", occurrence %u", block->occurrence);
    for (size_t i = 0; i < block->n_segments; i++)
        printf("%s%u", i ? ", " : ", at ", block->segments[i]->position);
    printf(" in every %u frames%s\n", block->period, block->by_node_b ? ", written by the Node B" : "");
}

void channels_print(const Tfci__V1__Cell *cell)
{
    for (size_t i = 0; i < cell->n_channels; i++)
        print_physical(cell->channels[i]);
    for (size_t i = 0; i < cell->n_transport_channels; i++)
        print_transport(cell->transport_channels[i]);
    for (size_t i = 0; i < cell->n_system_information; i++)
        print_block(cell->system_information[i]);
}
