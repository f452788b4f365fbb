/* The RL Information of every request: links to set up, add, reconfigure or delete. */
#include "asn1/map/map.h"

enum { ACTIVE };

static const struct binding link_bindings[] = {
    BIND(F_rlId, struct link_request, rl, 0),
    BIND(F_cellId, struct link_request, cell, 0),
    BIND(F_firstSet, struct link_request, first_set, 0),
    BIND(F_frameOffset, struct link_request, frame_offset, 0),
    BIND(F_chipOffset, struct link_request, chip_offset, 0),
    BIND(F_propagationDelay, struct link_request, propagation_delay, 0),
    BIND(F_diversityControl, struct link_request, diversity_control, COMBINE_MAY),
    BIND(F_initialPower, struct link_request, initial_power, -30),
    BIND(F_maxPower, struct link_request, max_power, 0),
    BIND(F_minPower, struct link_request, min_power, -150),
    BIND(F_ssdtId, struct link_request, ssdt_id, 0),
    BIND(F_dschPcSsdtId, struct link_request, dsch_pc_ssdt_id, 0),
    BIND(F_transmitDiversity, struct link_request, transmit_diversity, 0),
    USUAL(F_specialBurstPeriod, 8),
    {0},
};

static const struct binding code_bindings[] = {
    BIND(F_scramblingCode, struct dl_code, scrambling, 0),
    BIND(F_channelisationCode, struct dl_code, number, 0),
    BIND(F_gapCodeChange, struct dl_code, in_compressed_mode, 0),
    {0},
};

static const struct binding synchronisation_bindings[] = {USUAL(F_stepSize, 1), USUAL(F_frequency, 1), {0}};

void read_dl_code(struct arena *arena, const struct value *item, void *code)
{
    (void)arena;
    read_bound(item, code_bindings, code);
}

static void read_link(struct arena *arena, const struct value *item, void *model)
{
    struct link_request *link = model;
    read_bound(item, link_bindings, link);
    READ_LIST(arena, get(item, F_dlCodes), read_dl_code, link->codes);
}

void read_links(struct arena *arena, const struct value *body, link_request_list *links)
{
    const struct value *only = get(body, F_link); /* TDD */
    struct link_request *link = only ? ARENA_NEW(arena, struct link_request) : NULL;
    if (link) {
        read_link(arena, only, link);
        *links = (link_request_list){link, 1};
    } else {
        READ_LIST(arena, get(body, F_links), read_link, *links);
    }
}

void write_dl_codes(struct writer *writer, struct value *link, const struct dl_code *codes, size_t count)
{
    /* Code 3 exists at every spreading factor, and lies clear of the common channels' branch. */
    static const struct dl_code usual = {.number = 3};
    if (!count && is_mandatory(writer, link, F_dlCodes)) {
        codes = &usual;
        count = 1;
    }
    struct value *list = put_list(writer, link, F_dlCodes, count);
    for (size_t i = 0; i < count; i++)
        write_bound(writer, add_item(writer, list), code_bindings, &codes[i]);
}

static bool is_low_chip_rate(const struct radio_change *change)
{
    for (int direction = 0; direction < DIRECTION_COUNT; direction++)
        if (change->cctrchs[direction].count && change->cctrchs[direction].items[0].low_chip_rate)
            return true;
    return false;
}

/* A setup's conditional members (TS 25.433 9.1.36.1). */
static struct link_request completed(struct link_request link, const struct request *request, size_t index)
{
    if (request->header.procedure != PROCEDURE_SETUP)
        return link;
    link.diversity_control = (struct maybe){index > 0, value_or(link.diversity_control, COMBINE_MAY)};
    link.transmit_diversity = (struct maybe){value_or(request->change.parameters[UL_DIVERSITY_MODE], 0) != 0,
                                             value_or(link.transmit_diversity, ACTIVE)};
    return link;
}

static void write_link(struct writer *writer, struct value *item, const struct request *request, size_t index)
{
    struct link_request link = completed(request->links.items[index], request, index);
    write_bound(writer, item, link_bindings, &link);
    write_dl_codes(writer, item, link.codes.items, link.codes.count);
    if (link.ssdt_id.present)
        put_number(writer, item, F_ssdtIndication, ACTIVE);
    if (request->header.tdd && is_low_chip_rate(&request->change))
        write_bound(writer, put(writer, item, F_synchronisation), synchronisation_bindings, NULL);
}

void write_links(struct writer *writer, struct value *body, const struct request *request)
{
    if (request->links.count && has_place(writer, body, F_link)) {
        if (request->links.count > 1)
            needed(writer, NULL, "more than one link");
        write_link(writer, put(writer, body, F_link), request, 0);
    }
    struct value *list = put_list(writer, body, F_links, request->links.count);
    for (size_t i = 0; list && i < request->links.count; i++)
        write_link(writer, add_item(writer, list), request, i);
}
