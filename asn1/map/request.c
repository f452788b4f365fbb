#include "asn1/map/map.h"

static const struct binding request_bindings[] = {
    BIND(F_rncId, struct request, rnc, 1),
    BIND(F_cfn, struct request, cfn, 0),
    BIND(F_cRnti, struct request, transfer.c_rnti, 0),
    {0},
};

static const struct binding uplink_signalling_bindings[] = {
    USUAL(F_propagationDelay, 0), USUAL(F_sttd, 1), /* not supported */
    USUAL(F_closedLoop1, 1),      USUAL(F_closedLoop2, 1), {0},
};

/* ---- Reading ---- */

void read_context_ids(const struct value *body, struct maybe *context, struct maybe *peer_context)
{
    const struct value *own = get_either(body, F_nodeBContext, F_dRnti);
    const struct value *peer = get_either(body, F_crncContext, F_sRnti);
    *context = own ? some(own->number) : (struct maybe){0};
    *peer_context = peer ? some(peer->number) : (struct maybe){0};
}

static void read_reset_item(struct arena *arena, const struct value *item, void *model)
{
    (void)arena;
    struct maybe own, peer;
    read_context_ids(get(item, F_context), &own, &peer);
    *(struct reset_item *)model =
        (struct reset_item){peer.present, (uint32_t)value_or(peer, value_or(own, number_of(item, F_portId)))};
}

static void read_reset(struct arena *arena, const struct value *reset, struct request *request)
{
    request->reset.scope = get(reset, F_contexts) ? RESET_CONTEXTS : get(reset, F_ports) ? RESET_PORTS : RESET_ALL;
    READ_LIST(arena, get(get_either(reset, F_contexts, F_ports), F_items), read_reset_item, request->reset.items);
}

static void read_uplink_signalling(struct arena *arena, const struct value *body, struct request *request)
{
    const struct value *cell = get(body, F_cell), *message = get(body, F_l3Information);
    request->rnc = maybe_of(cell, F_rncId);
    request->transfer.cell =
        (struct cell_capability){(uint16_t)number_of(cell, F_cellId), read_flexible_hard_split(body)};
    if (message)
        request->transfer.l3_information =
            (struct bytes){arena_copy(arena, message->data, string_octets(message)), string_octets(message)};
}

static bool changes_configuration(enum procedure procedure)
{
    return procedure == PROCEDURE_SETUP || procedure == PROCEDURE_PREPARE || procedure == PROCEDURE_RECONFIGURATION;
}

void read_request(struct arena *arena, const struct value *body, struct request *request)
{
    const struct header *header = &request->header;
    struct radio_change *change = &request->change;
    read_bound(body, request_bindings, request);
    read_links(arena, body, &request->links);
    read_gaps(arena, body, request);
    if (header->procedure == PROCEDURE_RESET)
        read_reset(arena, get(body, F_reset), request);
    if (header->procedure == PROCEDURE_UPLINK_SIGNALLING)
        read_uplink_signalling(arena, body, request);
    if (!changes_configuration(header->procedure))
        return;

    change->tdd = header->tdd;
    read_dchs(arena, body, change);
    if (header->tdd) {
        read_cctrchs(arena, body, change);
    } else {
        read_dpchs(arena, body, header->protocol == PROTOCOL_NBAP, change);
        read_dschs(arena, body, change);
    }
}

/* ---- Writing ---- */

void write_context_ids(struct writer *writer, struct value *body, struct maybe context, struct maybe peer_context)
{
    bool is_nbap = writer->grammar == &nbap_grammar;
    put_maybe(writer, body, is_nbap ? F_nodeBContext : F_dRnti, context);
    put_maybe(writer, body, is_nbap ? F_crncContext : F_sRnti, peer_context);
}

static void write_reset(struct writer *writer, struct value *reset, const struct request *request)
{
    if (request->reset.scope == RESET_ALL) {
        put(writer, reset, F_everything);
        return;
    }
    struct value *scope = put(writer, reset, request->reset.scope == RESET_PORTS ? F_ports : F_contexts);
    struct value *list = put_list(writer, needed(writer, scope, "ports"), F_items, request->reset.items.count);
    for (size_t i = 0; i < request->reset.items.count; i++) {
        struct reset_item given = request->reset.items.items[i];
        struct value *item = add_item(writer, list);
        put_number(writer, item, F_portId, given.id);
        write_context_ids(writer, put(writer, item, F_context),
                          (struct maybe){!given.is_peer_context, (int32_t)given.id},
                          (struct maybe){given.is_peer_context, (int32_t)given.id});
    }
}

/* The shortest RRC message that a UE sends on the CCCH (TS 25.331 10.2.60): a periodic URA UPDATE. */
static void write_ura_update(struct writer *writer, struct value *body, uint32_t rnc, uint32_t s_rnti)
{
    uint64_t bits = UINT64_C(0x4) << 36 | (uint64_t)rnc << 24 | (uint64_t)s_rnti << 4 | 0x4;
    uint8_t octets[5];
    for (size_t i = 0; i < sizeof octets; i++)
        octets[i] = (uint8_t)(bits >> 8 * (sizeof octets - 1 - i));
    put_string(writer, body, F_l3Information, octets, 8 * sizeof octets);
}

static void write_uplink_signalling(struct writer *writer, struct value *body, const struct request *request)
{
    struct value *cell = put(writer, body, F_cell);
    put_number(writer, cell, F_rncId, value_or(request->rnc, 1));
    put_number(writer, cell, F_cellId, request->transfer.cell.cell);
    write_service_area(writer, body);
    write_capabilities(writer, body, request->transfer.cell.flexible_hard_split);
    write_bound(writer, body, uplink_signalling_bindings, NULL);
    if (request->transfer.l3_information.size)
        put_string(writer, body, F_l3Information, request->transfer.l3_information.data,
                   8 * request->transfer.l3_information.size);
    else
        write_ura_update(writer, body, value_or(request->transfer.serving_rnc, 1),
                         (uint32_t)request->peer_context.value);
}

void write_request(struct writer *writer, struct value *body, const struct request *request)
{
    const struct header *header = &request->header;
    write_context_ids(writer, body, request->context, request->peer_context);
    write_bound(writer, body, request_bindings, request);
    write_links(writer, body, request);
    write_gaps(writer, body, request);
    if (header->procedure == PROCEDURE_ADDITION)
        put_number(writer, body, F_sirTarget, value_or(request->change.parameters[UL_SIR_TARGET], USUAL_SIR_TARGET));
    if (header->procedure == PROCEDURE_RESET)
        write_reset(writer, put(writer, body, F_reset), request);
    if (header->procedure == PROCEDURE_UPLINK_SIGNALLING)
        write_uplink_signalling(writer, body, request);
    if (!changes_configuration(header->procedure))
        return;

    write_dchs(writer, body, &request->change, header->tdd);
    if (header->tdd) {
        write_cctrchs(writer, body, &request->change);
    } else {
        write_dpchs(writer, body, &request->change);
        write_dschs(writer, body, request);
    }
}
