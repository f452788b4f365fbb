/* The RL Information of every request: links to set up, add, reconfigure or delete. */
#include "asn1/map/map.h"

enum { ACTIVE = 0, NO_CODE_CHANGE = 1, USUAL_INITIAL_POWER = -30 };

static const struct binding link_bindings[] = {
    BIND(F_rlId, struct link_request, rl, 0),
    BIND(F_cellId, struct link_request, cell, 0),
    BIND(F_firstSet, struct link_request, first_set, 0),
    BIND(F_frameOffset, struct link_request, frame_offset, 0),
    BIND(F_chipOffset, struct link_request, chip_offset, 0),
    BIND(F_propagationDelay, struct link_request, propagation_delay, 0),
    BIND(F_diversityControl, struct link_request, diversity_control, COMBINE_MAY),
    BIND(F_initialPower, struct link_request, initial_power, USUAL_INITIAL_POWER),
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
    /* Code 3 exists at every spreading factor, clear of the common channels'. SF/2 gaps need the last field. */
    static const struct dl_code usual = {.number = 3, .in_compressed_mode = {true, NO_CODE_CHANGE}};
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

/* A setup's conditional members (TS 25.433 9.1.36.1), and the initial power that TS 25.423 8.3.1.4 asks for. */
static struct link_request completed(struct link_request link, const struct request *request, size_t index)
{
    if (request->header.procedure != PROCEDURE_SETUP)
        return link;
    link.initial_power = some(value_or(link.initial_power, USUAL_INITIAL_POWER));
    link.diversity_control = (struct maybe){index > 0, value_or(link.diversity_control, COMBINE_MAY)};
    link.transmit_diversity = (struct maybe){value_or(request->change.parameters[UL_DIVERSITY_MODE], 0) != 0,
                                             value_or(link.transmit_diversity, ACTIVE)};
    return link;
}

static void add_addresses(struct writer *writer, struct value *list, dch_list dchs, bool all_are_new)
{
    for (size_t i = 0; i < dchs.count; i++) {
        const struct dch *dch = &dchs.items[i];
        struct value *item = all_are_new || dch->wants_new_bearer ? add_item(writer, list) : NULL;
        put_number(writer, item, F_channelId, dch->id);
        if (item && (!i || dch->group != dch[-1].group))
            write_own_bearer(writer, item);
    }
}

/* Without ALCAP, a link that may get bearers of its own must say where they lead (TS 25.433 8.2.17.4). */
static void write_dch_addresses(struct writer *writer, struct value *item, const struct radio_change *change)
{
    size_t count = change->dchs_to_add.count;
    for (size_t i = 0; i < change->dchs_to_modify.count; i++)
        count += change->dchs_to_modify.items[i].wants_new_bearer;
    struct value *list = put_list(writer, item, F_dchAddresses, count);
    add_addresses(writer, list, change->dchs_to_add, true);
    add_addresses(writer, list, change->dchs_to_modify, false);
}

static void write_link(struct writer *writer, struct value *item, const struct request *request, size_t index)
{
    struct link_request link = completed(request->links.items[index], request, index);
    write_bound(writer, item, link_bindings, &link);
    write_dl_codes(writer, item, link.codes.items, link.codes.count);
    if (request->own_address.present && !maybe_is(link.diversity_control, COMBINE_MUST))
        write_dch_addresses(writer, item, &request->change);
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
