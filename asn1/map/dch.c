/* DCHs to add, modify and delete (TS 25.433 9.2.2.4D, 9.2.2.4E, 9.2.3.4C; TS 25.423 9.2.2.4A, 9.2.2.13C). */
#include "asn1/map/map.h"

enum { BEARER_REQUESTED, BEARER_NOT_REQUESTED };

static const struct binding group_bindings[] = {
    BIND(F_payloadCrc, struct dch, payload_crc, 0),
    BIND(F_ulFpMode, struct dch, fp_mode, 0),
    BIND(F_toAws, struct dch, window_start, 30),
    BIND(F_toAwe, struct dch, window_end, 10),
    {0},
};

static const struct binding dch_bindings[] = {
    BIND(F_dchId, struct dch, id, 0),
    BIND(F_ulCctrchId, struct dch, cctrch[UPLINK], 0),
    BIND(F_dlCctrchId, struct dch, cctrch[DOWNLINK], 0),
    BIND(F_framePriority, struct dch, priority, 11),
    BIND(F_qeSelector, struct dch, qe_selector, 0),
    BIND(F_oneWay, struct dch, one_way, 0),
    USUAL(F_source, 2),   /* unknown */
    USUAL(F_ulBler, -20), /* 1 % */
    USUAL(F_dlBler, -20),
    USUAL(F_drac, 1), /* not requested */
    {0},
};

static dch_list read_groups(struct arena *arena, const struct value *groups)
{
    size_t total = 0;
    for (size_t i = 0; i < count_of(groups); i++)
        total += count_of(get(item_at(groups, i), F_dchs));
    struct dch *dchs = total ? ARENA_ARRAY(arena, struct dch, total) : NULL, *dch = dchs;
    if (!dchs)
        return (dch_list){0};

    for (size_t i = 0; i < count_of(groups); i++) {
        const struct value *group = item_at(groups, i), *members = get(group, F_dchs);
        const struct dch *first = dch;
        for (size_t j = 0; j < count_of(members); j++, dch++) {
            const struct value *item = item_at(members, j);
            read_bound(group, group_bindings, dch);
            read_bound(item, dch_bindings, dch);
            read_tfs(arena, get(item, F_ulTfs), &dch->tfs[UPLINK]);
            read_tfs(arena, get(item, F_dlTfs), &dch->tfs[DOWNLINK]);
            read_retention(item, &dch->retention);
            dch->group = first->id;
            dch->wants_new_bearer = maybe_is(maybe_of(group, F_newBearer), BEARER_REQUESTED);
        }
    }
    return (dch_list){dchs, total};
}

static void read_id(struct arena *arena, const struct value *item, void *id)
{
    (void)arena;
    *(uint8_t *)id = (uint8_t)number_of(item, F_dchId);
}

void read_dchs(struct arena *arena, const struct value *body, struct radio_change *change)
{
    change->dchs_to_add = read_groups(arena, get(body, F_dchs));
    change->dchs_to_modify = read_groups(arena, get(body, F_dchsToModify));
    READ_LIST(arena, get(body, F_dchsToDelete), read_id, change->dchs_to_delete);
}

static size_t group_size(dch_list dchs, size_t first)
{
    size_t end = first;
    while (end < dchs.count && dchs.items[end].group == dchs.items[first].group)
        end++;
    return end - first;
}

static void write_dch(struct writer *writer, struct value *item, const struct dch *dch, bool tdd)
{
    enum { CONVERSATIONAL };
    write_bound(writer, item, dch_bindings, dch);
    write_tfs(writer, item, F_ulTfs, &dch->tfs[UPLINK], tdd);
    write_tfs(writer, item, F_dlTfs, &dch->tfs[DOWNLINK], tdd);
    write_retention(writer, item, &dch->retention);
    /* RNSAP's one mandatory extension. */
    if (item && item->type == TYPE(Rnsap_Dch))
        put_number(writer, item, F_trafficClass, CONVERSATIONAL);
}

static void write_groups(struct writer *writer, struct value *body, enum field field, dch_list dchs, bool tdd)
{
    struct value *groups = put_list(writer, body, field, dchs.count);
    for (size_t i = 0; groups && i < dchs.count;) {
        size_t end = i + group_size(dchs, i);
        struct value *group = add_item(writer, groups), *members = put_list(writer, group, F_dchs, end - i);
        write_bound(writer, group, group_bindings, &dchs.items[i]);
        put_number(writer, group, F_newBearer,
                   dchs.items[i].wants_new_bearer ? BEARER_REQUESTED : BEARER_NOT_REQUESTED);
        for (; i < end; i++)
            write_dch(writer, add_item(writer, members), &dchs.items[i], tdd);
    }
}

void write_dchs(struct writer *writer, struct value *body, const struct radio_change *change, bool tdd)
{
    write_groups(writer, body, F_dchs, change->dchs_to_add, tdd);
    write_groups(writer, body, F_dchsToModify, change->dchs_to_modify, tdd);
    struct value *ids = put_list(writer, body, F_dchsToDelete, change->dchs_to_delete.count);
    for (size_t i = 0; i < change->dchs_to_delete.count; i++)
        put_number(writer, add_item(writer, ids), F_dchId, change->dchs_to_delete.items[i]);
}
