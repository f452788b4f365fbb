/* Audit, resource status, and blocking. */
#include "asn1/ies/nbap.h"
#include "asn1/map/map.h"

// clang-format off

#define CAUSE(presence) IE(13, IGNORE, presence, USED, F_cause, Nbap_Cause, "Cause")

static const struct ie_rule failure_ies[] = {CAUSE(MANDATORY), NBAP_DIAGNOSTICS, {0}};

/* ---- What an audit and a resource status indication share ---- */

#define CHANNEL_STATES \
    MEMBER(148, IGNORE, USED, F_primarySch,   Nbap_ChannelState, "Primary SCH Information"), \
    MEMBER(253, IGNORE, USED, F_secondarySch, Nbap_ChannelState, "Secondary SCH Information"), \
    MEMBER(146, IGNORE, USED, F_primaryCpich, Nbap_ChannelState, "Primary CPICH Information"), \
    MEMBER(144, IGNORE, USED, F_primaryCcpch, Nbap_ChannelState, "Primary CCPCH Information"), \
    MEMBER(7,   IGNORE, USED, F_bch,          Nbap_ChannelState, "BCH Information"), \
    MEMBER(158, IGNORE, USED, F_pch,          Nbap_ChannelState, "PCH Information"), \
    MEMBER(166, IGNORE, USED, F_pich,         Nbap_ChannelState, "PICH Information"), \
    MEMBER(251, IGNORE, USED, F_sch,          Nbap_ChannelState, "SCH Information")
#define REFERENCE_CLOCK EXTENSION(435, IGNORE, UNUSED, F_referenceClock, Nbap_ReferenceClock, "Reference Clock Availability")
#define POWER_GROUP EXTENSION(504, IGNORE, UNUSED, F_powerGroup, Nbap_LocalCellId, "Power Local Cell Group ID")
#define CAPABILITIES \
    EXTENSION(610, IGNORE, USED, F_hsdpa, Nbap_Capable, "HSDPA Capability"), \
    EXTENSION(665, IGNORE, USED, F_edch,  Nbap_Capable, "E-DCH Capability"), \
    EXTENSION(707, IGNORE, USED, F_fdpch, Nbap_Capable, "F-DPCH Capability")

ITEMS_OF(nbap, Nbap_SecondaryCpichStates, 249, IGNORE, Nbap_ChannelState, "Secondary CPICH Information");
ITEMS_OF(nbap, Nbap_SecondaryCcpchStates, 247, IGNORE, Nbap_ChannelState, "Secondary CCPCH Information");
ITEMS_OF(nbap, Nbap_FachStates, 116, IGNORE, Nbap_ChannelState, "FACH Information");
ITEMS_OF(nbap, Nbap_PrachStates, 170, IGNORE, Nbap_ChannelState, "PRACH Information");
ITEMS_OF(nbap, Nbap_RachStates, 190, IGNORE, Nbap_ChannelState, "RACH Information");
ITEMS_OF(nbap, Nbap_AichStates, 0, IGNORE, Nbap_ChannelState, "AICH Information");

/* ---- Audit (TS 25.433 9.1.15 to 9.1.17A) ---- */

static const struct ie_rule audit_required_ies[] = {{0}};

const struct messages nbap_audit_required = {{audit_required_ies}};

static const struct ie_rule audit_request_ies[] = {
    IE(114, REJECT, MANDATORY, USED, F_auditStart, Nbap_AuditStart, "Start Of Audit Sequence Indicator"),
    {0},
};

static const struct ie_rule audit_response_ies[] = {
    IE(113, IGNORE, MANDATORY, USED,   F_auditEnd,   Nbap_AuditEnd,          "End Of Audit Sequence Indicator"),
    IE(19,  IGNORE, OPTIONAL,  USED,   F_cells,      Nbap_AuditedCells,      "Cell Information"),
    IE(15,  IGNORE, OPTIONAL,  USED,   F_ports,      Nbap_AuditedPorts,      "Communication Control Port Information"),
    IE(128, IGNORE, OPTIONAL,  USED,   F_localCells, Nbap_AuditedLocalCells, "Local Cell Information"),
    IE(5,   IGNORE, OPTIONAL,  UNUSED, F_cellGroups, Nbap_AuditedCellGroups, "Local Cell Group Information"),
    NBAP_DIAGNOSTICS,
    EXTENSION(501, IGNORE, UNUSED, F_powerGroups, Nbap_AuditedPowerGroups, "Power Local Cell Group Information"),
    {0},
};

const struct messages nbap_audit = {{audit_request_ies, audit_response_ies, failure_ies}};

ITEMS_OF(nbap, Nbap_AuditedCells, 17, IGNORE, Nbap_AuditedCell, "Cell Information");
ITEMS_OF(nbap, Nbap_AuditedPorts, 14, IGNORE, Nbap_PortState, "Communication Control Port Information");
ITEMS_OF(nbap, Nbap_AuditedLocalCells, 125, IGNORE, Nbap_AuditedLocalCell, "Local Cell Information");
ITEMS_OF(nbap, Nbap_AuditedCellGroups, 2, IGNORE, Nbap_CellGroup, "Local Cell Group Information");
ITEMS_OF(nbap, Nbap_AuditedPowerGroups, 498, IGNORE, Nbap_PowerGroup, "Power Local Cell Group Information");
IES_IN(nbap, Nbap_AuditedLocalCell, REFERENCE_CLOCK, POWER_GROUP, CAPABILITIES);
IES_IN(nbap, Nbap_AuditedCell, CHANNEL_STATES,
    EXTENSION(611, IGNORE, UNUSED, F_hsdpa, Nbap_ResourceState, "HS-DSCH Resources Information"),
    EXTENSION(672, IGNORE, UNUSED, F_edch,  Nbap_ResourceState, "E-DCH Resources Information"));

/* ---- Resource status (9.1.32) ---- */

static const struct ie_rule resource_status_ies[] = {
    IE(123, IGNORE, MANDATORY, USED, F_indication, Nbap_StatusIndication, "Indication Type"),
    CAUSE(OPTIONAL),
    {0},
};

const struct messages nbap_resource_status = {{resource_status_ies}};

ITEMS_OF(nbap, Nbap_NewLocalCells, 126, IGNORE, Nbap_NewLocalCell, "Local Cell Information");
ITEMS_OF(nbap, Nbap_NewCellGroups, 3, IGNORE, Nbap_CellGroup, "Local Cell Group Information");
ITEMS_OF(nbap, Nbap_NewPowerGroups, 499, IGNORE, Nbap_PowerGroup, "Power Local Cell Group Information");
IES_IN(nbap, Nbap_NewLocalCell, REFERENCE_CLOCK, POWER_GROUP, CAPABILITIES);
IES_IN(nbap, Nbap_NoFailure,
    EXTENSION(502, IGNORE, UNUSED, F_powerGroups, Nbap_NewPowerGroups, "Power Local Cell Group Information"));

ITEMS_OF(nbap, Nbap_ChangedLocalCells, 127, IGNORE, Nbap_ChangedLocalCell, "Local Cell Information");
ITEMS_OF(nbap, Nbap_ChangedCellGroups, 4, IGNORE, Nbap_ChangedCellGroup, "Local Cell Group Information");
ITEMS_OF(nbap, Nbap_ChangedPowerGroups, 500, IGNORE, Nbap_PowerGroup, "Power Local Cell Group Information");
ITEMS_OF(nbap, Nbap_ChangedPorts, 16, IGNORE, Nbap_PortState, "Communication Control Port Information");
ITEMS_OF(nbap, Nbap_ChangedCells, 18, IGNORE, Nbap_ChangedCell, "Cell Information");
IES_IN(nbap, Nbap_ChangedLocalCell, REFERENCE_CLOCK, CAPABILITIES);
IES_IN(nbap, Nbap_ChangedCell, CHANNEL_STATES,
    EXTENSION(612, IGNORE, UNUSED, F_hsdpa, Nbap_ResourceState, "HS-DSCH Resources Information"),
    EXTENSION(673, IGNORE, UNUSED, F_edch,  Nbap_ResourceState, "E-DCH Resources Information"));
IES_IN(nbap, Nbap_ServiceImpact,
    EXTENSION(503, IGNORE, UNUSED, F_powerGroups, Nbap_ChangedPowerGroups, "Power Local Cell Group Information"));

/* ---- Blocking (9.1.11 to 9.1.14) ---- */

static const struct ie_rule block_request_ies[] = {
    IE(25,  REJECT, MANDATORY, USED, F_cellId,        Utran_CellId,       "C-ID"),
    IE(10,  REJECT, MANDATORY, USED, F_blockPriority, Nbap_BlockPriority, "Blocking Priority Indicator"),
    IE(269, REJECT, OPTIONAL,  USED, F_shutdownTimer, Nbap_ShutdownTimer, "Shutdown Timer"),
    {0},
};

static const struct ie_rule block_response_ies[] = {NBAP_DIAGNOSTICS, {0}};

const struct messages nbap_block = {{block_request_ies, block_response_ies, failure_ies}};

static const struct ie_rule unblock_ies[] = {IE(25, IGNORE, MANDATORY, USED, F_cellId, Utran_CellId, "C-ID"), {0}};

const struct messages nbap_unblock = {{unblock_ies}};

// clang-format on

enum { SPREADING_FACTORS = 8, FULL_CREDIT = 65535, NOT_CAPABLE = 1, AUDIT_LAST = 0, AUDIT_NOT_LAST = 1 };

/* Where the channels of each type stand in a cell. */
struct channel_place {
    enum field field;
    bool is_list;
};

static const struct channel_place physical_places[PHYSICAL_CHANNEL_TYPE_COUNT] = {
    [CHANNEL_P_SCH] = {F_primarySch, false},
    [CHANNEL_S_SCH] = {F_secondarySch, false},
    [CHANNEL_P_CPICH] = {F_primaryCpich, false},
    [CHANNEL_S_CPICH] = {F_secondaryCpichs, true},
    [CHANNEL_P_CCPCH] = {F_primaryCcpch, false},
    [CHANNEL_S_CCPCH] = {F_secondaryCcpchs, true},
    [CHANNEL_PICH] = {F_pich, false},
    [CHANNEL_PRACH] = {F_prachs, true},
    [CHANNEL_AICH] = {F_aichs, true},
};

static const struct channel_place transport_places[TRANSPORT_CHANNEL_TYPE_COUNT] = {
    [CHANNEL_BCH] = {F_bch, false},
    [CHANNEL_FACH] = {F_fachs, true},
    [CHANNEL_PCH] = {F_pch, false},
    [CHANNEL_RACH] = {F_rachs, true},
};

static const struct binding cell_bindings[] = {
    BIND(F_cellId, struct cell_status, id, 0),
    BIND_IF_ANY(F_generation, struct cell_status, generation, 0),
    BIND_IF_ANY(F_localCell, struct cell_status, local_cell, 0),
    {0},
};

static const struct binding state_bindings[] = {
    BIND(F_operationalState, struct resource_state, is_disabled, 0),
    BIND(F_availability, struct resource_state, availability, 0),
    {0},
};

static const struct binding local_cell_bindings[] = {
    BIND(F_localCell, struct local_cell_status, id, 0),
    BIND(F_maxPower, struct local_cell_status, max_power, 0),
    USUAL(F_credit, FULL_CREDIT),
    {0},
};

static const struct binding cost_bindings[] = {
    USUAL(F_downlinkCost, 0),
    USUAL(F_uplinkCost, 0),
    USUAL_IF_ANY(F_downlinkSetCost, 0),
    USUAL_IF_ANY(F_uplinkSetCost, 0),
    {0},
};

/* ---- Reading ---- */

static void read_cell(struct arena *arena, const struct value *item, void *model)
{
    (void)arena;
    struct cell_status *cell = model;
    reader_bound(item, cell_bindings, cell);
    reader_bound(item, state_bindings, &cell->state);
}

static void read_local_cell(struct arena *arena, const struct value *item, void *model)
{
    (void)arena;
    reader_bound(item, local_cell_bindings, model);
}

static void read_request(struct arena *arena, const struct value *body, struct request *request)
{
    struct resources_request *resources = &request->resources;
    request->cell_id = reader_maybe(body, F_cellId);
    resources->continues_audit = reader_number(body, F_auditStart);
    resources->block.priority = (uint8_t)reader_number(body, F_blockPriority);
    resources->block.shutdown_seconds = (uint16_t)reader_number(body, F_shutdownTimer);
    if (reader_get(body, F_cause))
        resources->cause = cause_read(reader_get(body, F_cause));
    const struct value *impact = reader_get(reader_get(body, F_indication), F_serviceImpacting);
    READER_LIST(arena, reader_get(impact, F_cells), read_cell, resources->cells);
}

static void read_reply(struct arena *arena, const struct value *body, struct reply *reply)
{
    cause_read_failure(arena, body, reply);
    reply->audit.ends_sequence = reader_number(body, F_auditEnd) == AUDIT_LAST;
    reply->audit.control_ports = (uint16_t)reader_count(reader_get(body, F_ports));
    READER_LIST(arena, reader_get(body, F_cells), read_cell, reply->audit.cells);
    READER_LIST(arena, reader_get(body, F_localCells), read_local_cell, reply->audit.local_cells);
}

/* ---- Writing ---- */

static void write_channels_of_type(struct builder *builder, struct value *cell, struct channel_place place,
                                   listed_channel_list channels, size_t type, struct resource_state state)
{
    size_t count = 0;
    for (size_t i = 0; i < channels.count; i++)
        count += channels.items[i].type == type;
    struct value *list = place.is_list ? builder_list(builder, cell, place.field, count) : NULL;
    for (size_t i = 0; i < channels.count; i++) {
        if (channels.items[i].type != type)
            continue;
        struct value *item = place.is_list ? builder_add_item(builder, list) : builder_put(builder, cell, place.field);
        builder_number(builder, item, F_channelId, channels.items[i].id);
        builder_bound(builder, item, state_bindings, &state);
    }
}

static void write_cells(struct builder *builder, struct value *parent, cell_status_list cells)
{
    struct value *list = builder_list(builder, parent, F_cells, cells.count);
    for (size_t i = 0; i < cells.count; i++) {
        const struct cell_status *cell = &cells.items[i];
        struct value *item = builder_add_item(builder, list);
        builder_bound(builder, item, cell_bindings, cell);
        builder_bound(builder, item, state_bindings, &cell->state);
        for (size_t type = 0; type < PHYSICAL_CHANNEL_TYPE_COUNT; type++)
            write_channels_of_type(builder, item, physical_places[type], cell->physical, type, cell->channel_state);
        for (size_t type = 0; type < TRANSPORT_CHANNEL_TYPE_COUNT; type++)
            write_channels_of_type(builder, item, transport_places[type], cell->transport, type, cell->channel_state);
    }
}

static void write_costs(struct builder *builder, struct value *local_cell, enum field field)
{
    struct value *costs = builder_list(builder, local_cell, field, SPREADING_FACTORS);
    for (size_t i = 0; i < SPREADING_FACTORS; i++)
        builder_bound(builder, builder_add_item(builder, costs), cost_bindings, NULL);
}

static void write_local_cell(struct builder *builder, struct value *item, const struct local_cell_status *local_cell)
{
    enum { SF_4 = 0, LOWEST_POWER = 0 };
    builder_bound(builder, item, local_cell_bindings, local_cell);
    write_costs(builder, item, F_commonCosts);
    write_costs(builder, item, F_dedicatedCosts);
    builder_number(builder, item, F_minSpreadingFactor, SF_4);
    builder_number(builder, item, F_minPower, LOWEST_POWER);
    builder_number(builder, item, F_hsdpa, NOT_CAPABLE);
    builder_number(builder, item, F_edch, NOT_CAPABLE);
    builder_number(builder, item, F_fdpch, NOT_CAPABLE);
}

static void write_audit(struct builder *builder, struct value *body, const struct audit_part *audit)
{
    builder_number(builder, body, F_auditEnd, audit->ends_sequence ? AUDIT_LAST : AUDIT_NOT_LAST);
    write_cells(builder, body, audit->cells);
    struct value *ports = builder_list(builder, body, F_ports, audit->control_ports);
    for (unsigned id = 1; id <= audit->control_ports; id++) {
        struct value *port = builder_add_item(builder, ports);
        builder_number(builder, port, F_portId, id);
        builder_bound(builder, port, state_bindings, &(struct resource_state){0});
    }
    struct value *local_cells = builder_list(builder, body, F_localCells, audit->local_cells.count);
    for (size_t i = 0; i < audit->local_cells.count; i++)
        write_local_cell(builder, builder_add_item(builder, local_cells), &audit->local_cells.items[i]);
}

static void write_request(struct builder *builder, struct value *body, const struct request *request)
{
    const struct resources_request *resources = &request->resources;
    builder_maybe(builder, body, F_cellId, request->cell_id);
    builder_number_if_any(builder, body, F_auditStart, resources->continues_audit);
    builder_number_if_any(builder, body, F_blockPriority, resources->block.priority);
    if (resources->block.priority == BLOCK_NORMAL)
        builder_number(builder, body, F_shutdownTimer, resources->block.shutdown_seconds);
    struct value *indication = builder_put_if_any(builder, body, F_indication);
    write_cells(builder, builder_put(builder, indication, F_serviceImpacting), resources->cells);
    if (resources->cause)
        cause_write(builder, body, resources->cause);
}

static void write_reply(struct builder *builder, struct value *body, const struct reply *reply)
{
    cause_write_failure(builder, body, reply);
    if (builder_has_place(builder, body, F_auditEnd))
        write_audit(builder, body, &reply->audit);
}

const struct mapper resources_mapper = {read_request, write_request, read_reply, write_reply};
