/* Reset. */
#include "asn1/ies/nbap.h"
#include "asn1/ies/rnsap.h"
#include "asn1/map/map.h"

// clang-format off

/* ---- NBAP (TS 25.433 9.1.65, 9.1.66) ---- */

static const struct ie_rule nbap_reset_request_ies[] = {
    IE(416, IGNORE, ESSENTIAL, USED, F_reset, Nbap_ResetIndicator, "Reset Indicator"),
    {0},
};

static const struct ie_rule nbap_reset_response_ies[] = {NBAP_DIAGNOSTICS, {0}};

const struct messages nbap_reset = {{nbap_reset_request_ies, nbap_reset_response_ies}};

ITEMS_OF(nbap, Nbap_ResetContexts_items, 412, REJECT, Nbap_ResetContext, "Communication Context Information");
ITEMS_OF(nbap, Nbap_ResetPorts_items, 414, REJECT, Nbap_ResetPort, "Communication Control Port Information");

/* ---- RNSAP (TS 25.423 9.1.56, 9.1.57) ---- */

static const struct ie_rule rnsap_reset_request_ies[] = {
    IE(245, REJECT, MANDATORY, USED, F_rncId, Rnsap_RncId,          "RNC-ID"),
    IE(244, REJECT, MANDATORY, USED, F_reset, Rnsap_ResetIndicator, "Reset Indicator"),
    {0},
};

static const struct ie_rule rnsap_reset_response_ies[] = {
    IE(245, IGNORE, MANDATORY, USED, F_rncId, Rnsap_RncId, "RNC-ID"),
    RNSAP_DIAGNOSTICS,
    RNSAP_EXTENDED_RNC_ID,
    {0},
};

const struct messages rnsap_reset = {{rnsap_reset_request_ies, rnsap_reset_response_ies}};

ITEMS_OF(rnsap, Rnsap_ResetContexts_items, 211, REJECT, Rnsap_ResetContext, "Context Information");

// clang-format on

static void read_reset_item(struct arena *arena, const struct value *item, void *model)
{
    (void)arena;
    struct maybe own, peer;
    ids_read_contexts(reader_get(item, F_context), &own, &peer);
    *(struct reset_item *)model =
        (struct reset_item){peer.present, (uint32_t)value_or(peer, value_or(own, reader_number(item, F_portId)))};
}

static void read_request(struct arena *arena, const struct value *body, struct request *request)
{
    const struct value *reset = reader_get(body, F_reset);
    request->reset.scope = reader_get(reset, F_contexts) ? RESET_CONTEXTS
                           : reader_get(reset, F_ports)  ? RESET_PORTS
                                                         : RESET_ALL;
    READER_LIST(arena, reader_get(reader_get_either(reset, F_contexts, F_ports), F_items), read_reset_item,
                request->reset.items);
}

static void write_reset_item(struct builder *builder, struct value *item, enum reset_scope scope,
                             struct reset_item given)
{
    struct maybe id = some(given.id), none = {0};
    if (scope == RESET_PORTS)
        builder_number(builder, item, F_portId, given.id);
    else if (given.is_peer_context)
        ids_write_contexts(builder, builder_put(builder, item, F_context), none, id);
    else
        ids_write_contexts(builder, builder_put(builder, item, F_context), id, none);
}

static void write_request(struct builder *builder, struct value *body, const struct request *request)
{
    const struct reset_request *reset = &request->reset;
    struct value *indicator = builder_put(builder, body, F_reset);
    if (reset->scope == RESET_ALL) {
        builder_put(builder, indicator, F_everything);
        return;
    }
    struct value *scope = builder_put(builder, indicator, reset->scope == RESET_PORTS ? F_ports : F_contexts);
    struct value *list = builder_list(builder, builder_require(builder, scope, "ports"), F_items, reset->items.count);
    for (size_t i = 0; i < reset->items.count; i++)
        write_reset_item(builder, builder_add_item(builder, list), reset->scope, reset->items.items[i]);
}

const struct mapper reset_mapper = {.read_request = read_request, .write_request = write_request};
