/* Cell setup, reconfiguration and deletion. */
#include "asn1/ies/cell.h"
#include "asn1/map/map.h"

// clang-format off

/* ---- Setup (TS 25.433 9.1.24 to 9.1.26) ---- */

static const struct ie_rule setup_request_ies[] = {
    IE(124, REJECT, MANDATORY, USED, F_localCell,        Nbap_LocalCellId,           "Local Cell ID"),
    NBAP_CELL_ID,
    NBAP_GENERATION,
    IE(276, REJECT, MANDATORY, USED, F_tCell,            Nbap_TCell,                 "T Cell"),
    IE(282, REJECT, MANDATORY, USED, F_uplinkUarfcn,     Nbap_Uarfcn,                "UARFCN (Nu)"),
    IE(281, REJECT, MANDATORY, USED, F_downlinkUarfcn,   Nbap_Uarfcn,                "UARFCN (Nd)"),
    IE(131, REJECT, MANDATORY, USED, F_maxPower,         Nbap_CellPower,             "Maximum Transmission Power"),
    IE(333, REJECT, OPTIONAL,  USED, F_timingAdjustment, Nbap_TimingAdjustmentMode,  "Closed Loop Timing Adjustment Mode"),
    IE(181, REJECT, MANDATORY, USED, F_scramblingCode,   Nbap_PrimaryScramblingCode, "Primary Scrambling Code"),
    IE(394, REJECT, MANDATORY, USED, F_synchronisation,  Nbap_SyncThresholds,        "Synchronisation Configuration"),
    IE(358, REJECT, MANDATORY, USED, F_tpcPatternCount,  Nbap_TpcPatternCount,       "DL TPC Pattern 01 Count"),
    IE(180, REJECT, MANDATORY, USED, F_primarySch,       Nbap_Sch,                   "Primary SCH Information"),
    IE(265, REJECT, MANDATORY, USED, F_secondarySch,     Nbap_Sch,                   "Secondary SCH Information"),
    IE(178, REJECT, MANDATORY, USED, F_primaryCpich,     Nbap_PrimaryCpich,          "Primary CPICH Information"),
    IE(263, REJECT, OPTIONAL,  USED, F_secondaryCpichs,  Nbap_SecondaryCpichs,       "Secondary CPICH Information"),
    IE(176, REJECT, MANDATORY, USED, F_primaryCcpch,     Nbap_PrimaryCcpch,          "Primary CCPCH Information"),
    IE(369, REJECT, MANDATORY, USED, F_powerIncrease,    Nbap_PowerIncreaseLimit,    "Limited Power Increase Information"),
    EXTENSION(452, REJECT, USED,    F_ipdl,     Nbap_Ipdl,         "IPDL Parameter Information"),
    EXTENSION(598, REJECT, REFUSED, F_portions, Nbap_CellPortions, "Cell Portion Information"),
    {0},
};

const struct messages nbap_cell_setup = {{setup_request_ies, nbap_bare_response_ies, nbap_bare_failure_ies}};

ITEMS_OF(nbap, Nbap_SecondaryCpichs, 261, REJECT, Nbap_SecondaryCpich, "Secondary CPICH Information");
ITEMS_OF(nbap, Nbap_CellPortions, 597, REJECT, Nbap_CellPortion, "Cell Portion Information");

/* ---- Reconfiguration (9.1.27 to 9.1.29) ---- */

static const struct ie_rule reconfiguration_request_ies[] = {
    NBAP_CELL_ID,
    NBAP_GENERATION,
    IE(131, REJECT, OPTIONAL, USED, F_maxPower,        Nbap_CellPower,             "Maximum Transmission Power"),
    IE(393, REJECT, OPTIONAL, USED, F_synchronisation, Nbap_SyncThresholds,        "Synchronisation Configuration"),
    IE(179, REJECT, OPTIONAL, USED, F_primarySch,      Nbap_OwnChannelPower,       "Primary SCH Information"),
    IE(264, REJECT, OPTIONAL, USED, F_secondarySch,    Nbap_OwnChannelPower,       "Secondary SCH Information"),
    IE(177, REJECT, OPTIONAL, USED, F_primaryCpich,    Nbap_PrimaryCpichChange,    "Primary CPICH Information"),
    IE(262, REJECT, OPTIONAL, USED, F_secondaryCpichs, Nbap_SecondaryCpichChanges, "Secondary CPICH Information"),
    IE(175, REJECT, OPTIONAL, USED, F_primaryCcpch,    Nbap_PrimaryCcpchChange,    "Primary CCPCH Information"),
    EXTENSION(451,  REJECT, USED,    F_ipdl,        Nbap_IpdlChange,         "IPDL Parameter Information"),
    EXTENSION(695,  REJECT, REFUSED, F_portions,    Nbap_CellPortionChanges, "Cell Portion Information"),
    EXTENSION(1138, REJECT, REFUSED, F_dormantMode, Nbap_DormantMode,        "Dormant Mode Indicator"),
    {0},
};

const struct messages nbap_cell_reconfiguration = {{reconfiguration_request_ies, nbap_bare_response_ies, nbap_bare_failure_ies}};

ITEMS_OF(nbap, Nbap_SecondaryCpichChanges, 260, REJECT, Nbap_OwnChannelPower, "Secondary CPICH Information");
ITEMS_OF(nbap, Nbap_CellPortionChanges, 694, REJECT, Nbap_CellPortionChange, "Cell Portion Information");

/* ---- Deletion (9.1.30, 9.1.31) ---- */

static const struct ie_rule deletion_request_ies[] = {NBAP_CELL_ID, {0}};

const struct messages nbap_cell_deletion = {{deletion_request_ies, nbap_bare_response_ies}};

// clang-format on

enum activity { ACTIVE, INACTIVE };

/* Where each of a cell's own channels stands, in a setup and a reconfiguration alike. */
static const enum field channel_fields[] = {
    [CHANNEL_P_SCH] = F_primarySch,        [CHANNEL_S_SCH] = F_secondarySch,   [CHANNEL_P_CPICH] = F_primaryCpich,
    [CHANNEL_S_CPICH] = F_secondaryCpichs, [CHANNEL_P_CCPCH] = F_primaryCcpch,
};

static const struct binding config_bindings[] = {
    BIND(F_localCell, struct cell_config, local_cell, 0),
    BIND(F_tCell, struct cell_config, t_cell, 0),
    BIND(F_uplinkUarfcn, struct cell_config, uplink_uarfcn, 0),
    BIND(F_downlinkUarfcn, struct cell_config, downlink_uarfcn, 0),
    BIND(F_maxPower, struct cell_config, max_power, 0),
    BIND(F_timingAdjustment, struct cell_config, timing_adjustment_mode, 0),
    BIND(F_scramblingCode, struct cell_config, scrambling_code, 0),
    BIND(F_tpcPatternCount, struct cell_config, tpc_pattern_count, 0),
    {0},
};

static const struct binding power_increase_bindings[] = {
    BIND(F_raiseLimit, struct cell_config, power_raise_limit, 0),
    BIND(F_averagingWindow, struct cell_config, power_averaging_window, 0),
    {0},
};

static const struct binding threshold_bindings[] = {
    BIND(F_inSync, struct sync_thresholds, in_sync, 0),
    BIND(F_outOfSync, struct sync_thresholds, out_of_sync, 0),
    BIND(F_failureTimer, struct sync_thresholds, failure_timer, 0),
    {0},
};

static const struct binding channel_bindings[] = {
    BIND_IF_ANY(F_channelId, struct own_channel, id, 0),
    BIND_IF_ANY(F_power, struct own_channel, power, 0),
    BIND_IF_ANY(F_scramblingCode, struct own_channel, scrambling_code, 0),
    BIND_IF_ANY(F_channelisationCode, struct own_channel, channelisation_code, 0),
    {0},
};

/* ---- Reading ---- */

static struct own_channel read_channel(const struct value *value, enum physical_channel_type type)
{
    struct own_channel channel = {.type = type};
    /* The BCH gives the P-CCPCH its power; and its id too in a reconfiguration, where the P-CCPCH has none. */
    reader_bound(reader_get(value, F_bch), channel_bindings, &channel);
    reader_bound(value, channel_bindings, &channel);
    channel.has_diversity = maybe_is(reader_maybe(value, F_transmitDiversity), ACTIVE);
    return channel;
}

static own_channel_list read_channels(struct arena *arena, const struct value *body)
{
    struct own_channel *channels = ARENA_ARRAY(arena, struct own_channel, MAX_OWN_CHANNELS);
    size_t count = 0;
    for (size_t type = 0; channels && type < COUNT_OF(channel_fields); type++) {
        const struct value *value = reader_get(body, channel_fields[type]);
        bool is_list = type == CHANNEL_S_CPICH;
        for (size_t i = 0; i < (is_list ? reader_count(value) : 1); i++) {
            const struct value *channel = is_list ? reader_item(value, i) : value;
            if (channel)
                channels[count++] = read_channel(channel, type);
        }
    }
    return (own_channel_list){channels, count};
}

static void read_request(struct arena *arena, const struct value *body, struct request *request)
{
    struct cell_request *cell = &request->cell;
    request->cell_id = reader_maybe(body, F_cellId);
    cell->generation = (uint8_t)reader_number(body, F_generation);
    cell->has_thresholds = reader_get(body, F_synchronisation) != NULL;
    reader_bound(reader_get(body, F_synchronisation), threshold_bindings, &cell->thresholds);
    cell->starts_ipdl = maybe_is(reader_maybe(reader_get(body, F_ipdl), F_activity), ACTIVE);
    if (request->header.procedure == PROCEDURE_CELL_SETUP) {
        reader_bound(body, config_bindings, &cell->config);
        reader_bound(reader_get(body, F_powerIncrease), power_increase_bindings, &cell->config);
        cell->config.bch = (uint8_t)reader_number(reader_get(reader_get(body, F_primaryCcpch), F_bch), F_channelId);
        cell->config.channels = read_channels(arena, body);
    } else if (request->header.procedure == PROCEDURE_CELL_RECONFIGURATION) {
        cell->change = (struct cell_change){reader_maybe(body, F_maxPower), read_channels(arena, body)};
    }
}

/* ---- Writing ---- */

static void write_channel(struct builder *builder, struct value *value, const struct own_channel *channel)
{
    builder_bound(builder, value, channel_bindings, channel);
    builder_bound(builder, builder_put_if_any(builder, value, F_bch), channel_bindings, channel);
    builder_number_if_any(builder, value, F_transmitDiversity, channel->has_diversity ? ACTIVE : INACTIVE);
}

static void write_channels(struct builder *builder, struct value *body, own_channel_list channels)
{
    size_t secondary_count = 0;
    for (size_t i = 0; i < channels.count; i++)
        secondary_count += channels.items[i].type == CHANNEL_S_CPICH;
    struct value *secondaries = builder_list(builder, body, F_secondaryCpichs, secondary_count);
    for (size_t i = 0; i < channels.count; i++) {
        const struct own_channel *channel = &channels.items[i];
        if (channel->type == CHANNEL_S_CPICH)
            write_channel(builder, builder_add_item(builder, secondaries), channel);
        else
            write_channel(builder, builder_put(builder, body, channel_fields[channel->type]), channel);
    }
}

static void write_config(struct builder *builder, struct value *body, const struct cell_config *config)
{
    builder_bound(builder, body, config_bindings, config);
    builder_bound(builder, builder_put(builder, body, F_powerIncrease), power_increase_bindings, config);
    write_channels(builder, body, config->channels);
    struct value *bch = builder_put(builder, builder_put(builder, body, F_primaryCcpch), F_bch);
    builder_number(builder, bch, F_channelId, config->bch);
}

static void write_request(struct builder *builder, struct value *body, const struct request *request)
{
    const struct cell_request *cell = &request->cell;
    builder_maybe(builder, body, F_cellId, request->cell_id);
    builder_number_if_any(builder, body, F_generation, cell->generation);
    if (cell->has_thresholds)
        builder_bound(builder, builder_put(builder, body, F_synchronisation), threshold_bindings, &cell->thresholds);
    if (cell->starts_ipdl)
        builder_require(builder, NULL, "IPDL without its parameters");
    if (request->header.procedure == PROCEDURE_CELL_SETUP) {
        write_config(builder, body, &cell->config);
    } else if (request->header.procedure == PROCEDURE_CELL_RECONFIGURATION) {
        builder_maybe(builder, body, F_maxPower, cell->change.max_power);
        write_channels(builder, body, cell->change.powers);
    }
}

const struct mapper cell_mapper = {read_request, write_request, cause_read_failure, cause_write_failure};
