/* Downlink Power Control. */
#include "asn1/ies/nbap.h"
#include "asn1/map/map.h"

// clang-format off

/* ---- NBAP (TS 25.433 9.1.51). The procedure checks the conditional IEs ---- */

static const struct ie_rule nbap_balancing_ies[] = {
    NBAP_NODE_B_CONTEXT(IGNORE, ESSENTIAL),
    IE(169, IGNORE, ESSENTIAL, USED, F_adjustmentType,   Nbap_AdjustmentType,   "Power Adjustment Type"),
    IE(85,  IGNORE, OPTIONAL,  USED, F_referencePower,   Utran_DlPower,         "DL Reference Power"),
    IE(12,  IGNORE, OPTIONAL,  USED, F_innerLoop,        Utran_Activity,        "Inner Loop DL PC Status"),
    IE(86,  IGNORE, OPTIONAL,  USED, F_links,            Nbap_ReferencePowers,  "DL Reference Power Information"),
    IE(130, IGNORE, OPTIONAL,  USED, F_adjustmentStep,   Nbap_AdjustmentStep,   "Max Adjustment Step"),
    IE(129, IGNORE, OPTIONAL,  USED, F_adjustmentPeriod, Nbap_AdjustmentPeriod, "Adjustment Period"),
    IE(317, IGNORE, OPTIONAL,  USED, F_adjustmentRatio,  Nbap_AdjustmentRatio,  "Adjustment Ratio"),
    {0},
};

const struct messages nbap_balancing = {{nbap_balancing_ies}};

ITEMS_OF(nbap, Nbap_ReferencePowers, 84, IGNORE, Nbap_ReferencePower, "DL Reference Power Information");

// clang-format on

static const struct binding request_bindings[] = {
    BIND(F_adjustmentType, struct balancing_request, type, 0),
    BIND(F_referencePower, struct balancing_request, reference_power, 0),
    BIND(F_innerLoop, struct balancing_request, inner_loop, 0),
    BIND(F_adjustmentStep, struct balancing_request, max_step, 0),
    BIND(F_adjustmentPeriod, struct balancing_request, period, 0),
    BIND(F_adjustmentRatio, struct balancing_request, ratio, 0),
    {0},
};

static const struct binding link_bindings[] = {
    BIND(F_rlId, struct link_reference_power, rl, 0),
    BIND(F_referencePower, struct link_reference_power, power, 0),
    {0},
};

static void read_link(struct arena *arena, const struct value *item, void *link)
{
    (void)arena;
    reader_bound(item, link_bindings, link);
}

static void read_request(struct arena *arena, const struct value *body, struct request *request)
{
    reader_bound(body, request_bindings, &request->balancing);
    READER_LIST(arena, reader_get(body, F_links), read_link, request->balancing.links);
}

static void write_request(struct builder *builder, struct value *body, const struct request *request)
{
    const struct balancing_request *balancing = &request->balancing;
    builder_bound(builder, body, request_bindings, balancing);
    struct value *list = builder_list(builder, body, F_links, balancing->links.count);
    for (size_t i = 0; i < balancing->links.count; i++)
        builder_bound(builder, builder_add_item(builder, list), link_bindings, &balancing->links.items[i]);
}

const struct mapper balancing_mapper = {.read_request = read_request, .write_request = write_request};
