/* Common transport channel setup, reconfiguration and deletion. */
#include "asn1/ies/cell.h"
#include "asn1/map/map.h"

// clang-format off

/* ---- Setup (TS 25.433 9.1.3 to 9.1.5) ---- */

/* The standard gives the channel criticality ignore, but there is nothing to do without it. */
static const struct ie_rule setup_request_ies[] = {
    NBAP_CELL_ID,
    NBAP_GENERATION,
    IE(36, IGNORE, ESSENTIAL, USED, F_commonChannel, Nbap_ChannelSetup, "Common Physical Channel To Be Configured"),
    {0},
};

static const struct ie_rule setup_response_ies[] = {
    IE(362, IGNORE, OPTIONAL, USED, F_fachs, Nbap_FachBearers,  "FACH Parameters Info"),
    IE(374, IGNORE, OPTIONAL, USED, F_pch,   Nbap_CommonBearer, "PCH Parameters"),
    IE(385, IGNORE, OPTIONAL, USED, F_rach,  Nbap_CommonBearer, "RACH Parameters"),
    NBAP_DIAGNOSTICS,
    IE(1287, IGNORE, OPTIONAL, UNUSED, F_bch, Nbap_CommonBearer, "BCH Parameters"),
    {0},
};

const struct messages nbap_channel_setup = {{setup_request_ies, setup_response_ies, nbap_bare_failure_ies}};

IES_IN(nbap, Nbap_Sccpch,
    MEMBER(121, REJECT, USED, F_fachs, Nbap_Fachs, "FACH Parameters"),
    MEMBER(156, REJECT, USED, F_pch,   Nbap_Pch,   "PCH Parameters"),
    EXTENSION(642,  REJECT, REFUSED, F_mich,               Nbap_Mich,               "MICH Parameters"),
    EXTENSION(681,  REJECT, REFUSED, F_frameOffset,        Nbap_SccpchFrameOffset,  "FDD S-CCPCH Frame Offset"),
    EXTENSION(892,  REJECT, REFUSED, F_modulation,         Nbap_MbsfnModulation,    "Modulation Power Offset"),
    EXTENSION(876,  REJECT, REFUSED, F_extendedSlotFormat, Nbap_ExtendedSlotFormat, "Extended Secondary CCPCH Slot Format"),
    EXTENSION(1045, REJECT, REFUSED, F_imb,                Nbap_Imb,                "IMB Parameters"),
    EXTENSION(1286, REJECT, REFUSED, F_bch,                Nbap_SecondBch,          "BCH Parameters"));
IES_IN(nbap, Nbap_Fach, NBAP_BINDING_ID, NBAP_ADDRESS, NBAP_TRANSPORT_QOS,
    EXTENSION(829, IGNORE, USED, F_broadcastReference, Nbap_BroadcastReference, "Broadcast Reference"),
    EXTENSION(908, IGNORE, USED, F_multicast,          Nbap_Multicast,          "IP Multicast Indication"));
IES_IN(nbap, Nbap_Pch, NBAP_BINDING_ID, NBAP_ADDRESS, NBAP_TRANSPORT_QOS);
IES_IN(nbap, Nbap_Prach, MEMBER(196, REJECT, USED, F_rach, Nbap_Rach, "RACH Parameters"));
IES_IN(nbap, Nbap_Rach, NBAP_BINDING_ID, NBAP_ADDRESS, NBAP_TRANSPORT_QOS);
IES_IN(nbap, Nbap_CommonBearer,
    EXTENSION(830, IGNORE, UNUSED, F_sharedBearer,    Nbap_SharedBearer,    "Broadcast Common Transport Bearer Indication"),
    EXTENSION(909, IGNORE, UNUSED, F_multicastJoined, Nbap_MulticastJoined, "IP Multicast Data Bearer Indication"));

/* ---- Reconfiguration (9.1.6 to 9.1.8) ---- */

static const struct ie_rule reconfiguration_request_ies[] = {
    NBAP_CELL_ID,
    NBAP_GENERATION,
    IE(334, REJECT, MANDATORY, USED, F_commonChannel, Nbap_ChannelChange, "Common Physical Channel To Be Reconfigured"),
    {0},
};

const struct messages nbap_channel_reconfiguration = {{reconfiguration_request_ies, nbap_bare_response_ies, nbap_bare_failure_ies}};

IES_IN(nbap, Nbap_SccpchChange,
    MEMBER(323, REJECT, USED, F_fachs, Nbap_FachChanges,   "FACH Parameters"),
    MEMBER(375, REJECT, USED, F_pch,   Nbap_CarriedChange, "PCH Parameters"),
    MEMBER(380, REJECT, USED, F_pich,  Nbap_PichChange,    "PICH Parameters"),
    EXTENSION(640,  REJECT, REFUSED, F_mich, Nbap_PichChange,      "MICH Parameters"),
    EXTENSION(1288, IGNORE, REFUSED, F_bch,  Nbap_SecondBchChange, "BCH Parameters"));
IES_IN(nbap, Nbap_CarriedChange, NBAP_TRANSPORT_QOS);
IES_IN(nbap, Nbap_RandomAccessChange,
    MEMBER(383, REJECT, USED, F_prachs, Nbap_PrachChanges, "PRACH Parameters"),
    MEMBER(316, REJECT, USED, F_aichs,  Nbap_AichChanges,  "AICH Parameters"));
IES_IN(nbap, Nbap_PrachChange, NBAP_TRANSPORT_QOS);

/* ---- Deletion (9.1.9, 9.1.10) ---- */

static const struct ie_rule deletion_request_ies[] = {
    NBAP_CELL_ID,
    IE(35, REJECT, MANDATORY, USED, F_channelId, Nbap_CommonChannelId, "Common Physical Channel ID"),
    NBAP_GENERATION,
    EXTENSION(724, REJECT, REFUSED, F_wideChannelId, Nbap_WideChannelId, "Common Physical Channel ID 7.68 Mcps"),
    {0},
};

const struct messages nbap_channel_deletion = {{deletion_request_ies, nbap_bare_response_ies}};

// clang-format on

/* Where each kind of transport channel stands in a response. FACHs are in a list. */
static const enum field bearer_fields[] = {[CHANNEL_FACH] = F_fachs, [CHANNEL_PCH] = F_pch, [CHANNEL_RACH] = F_rach};

static void read_request(struct arena *arena, const struct value *body, struct request *request)
{
    struct channel_request *channel = &request->channel;
    request->cell_id = reader_maybe(body, F_cellId);
    channel->generation = (uint8_t)reader_number(body, F_generation);
    if (request->header.procedure == PROCEDURE_CHANNEL_DELETION) {
        channel->deleted = (uint8_t)reader_number(body, F_channelId);
        return;
    }
    const struct value *choice = reader_get(body, F_commonChannel);
    const struct value *record = reader_get_either(choice, F_sccpch, F_prach);
    channel->is_other_type = !record;
    channel->has_split_tfcs = reader_get(reader_get(reader_get(record, F_tfcs), F_values), F_split) != NULL;
    if (request->header.procedure == PROCEDURE_CHANNEL_SETUP)
        common_channels_read_setup(arena, choice, &channel->setup);
    else
        common_channels_read_changes(arena, record, &channel->changes);
}

static void write_request(struct builder *builder, struct value *body, const struct request *request)
{
    const struct channel_request *channel = &request->channel;
    builder_maybe(builder, body, F_cellId, request->cell_id);
    builder_number(builder, body, F_generation, channel->generation);
    if (request->header.procedure == PROCEDURE_CHANNEL_DELETION)
        builder_number(builder, body, F_channelId, channel->deleted);
    else if (channel->is_other_type || channel->has_split_tfcs)
        builder_require(builder, NULL, "a common channel of this kind");
    else if (request->header.procedure == PROCEDURE_CHANNEL_SETUP)
        common_channels_write_setup(builder, builder_put(builder, body, F_commonChannel), &channel->setup);
    else
        common_channels_write_changes(builder, builder_put(builder, body, F_commonChannel), channel->changes);
}

static void read_reply(struct arena *arena, const struct value *body, struct reply *reply)
{
    cause_read_failure(arena, body, reply);
    /* A faulty peer may name a PCH and a RACH at once. */
    struct channel_bearer *bearers = ARENA_ARRAY(arena, struct channel_bearer, MAX_CARRIED_CHANNELS + 1);
    reply->channel.bearers.items = bearers;
    for (size_t type = CHANNEL_FACH; bearers && type < COUNT_OF(bearer_fields); type++) {
        const struct value *value = reader_get(body, bearer_fields[type]);
        size_t count = type == CHANNEL_FACH ? reader_count(value) : value != NULL;
        for (size_t i = 0; i < count; i++) {
            const struct value *item = type == CHANNEL_FACH ? reader_item(value, i) : value;
            bearers[reply->channel.bearers.count++] =
                (struct channel_bearer){type, reader_number(item, F_channelId), bearer_read_address(item)};
        }
    }
}

static void write_reply(struct builder *builder, struct value *body, const struct reply *reply)
{
    cause_write_failure(builder, body, reply);
    if (reply->outcome != OUTCOME_SUCCESS || !reply->channel.bearers.count)
        return;
    size_t fach_count = 0;
    for (size_t i = 0; i < reply->channel.bearers.count; i++)
        fach_count += reply->channel.bearers.items[i].type == CHANNEL_FACH;
    struct value *fachs = builder_list(builder, body, F_fachs, fach_count);
    for (size_t i = 0; i < reply->channel.bearers.count; i++) {
        const struct channel_bearer *bearer = &reply->channel.bearers.items[i];
        struct value *item = bearer->type == CHANNEL_FACH ? builder_add_item(builder, fachs)
                                                          : builder_put(builder, body, bearer_fields[bearer->type]);
        builder_number(builder, item, F_channelId, bearer->id);
        bearer_write_address(builder, item, &bearer->address);
    }
}

const struct mapper channel_mapper = {read_request, write_request, read_reply, write_reply};
