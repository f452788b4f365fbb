/* DSCHs, their TFCI2 bearer and their enhanced power control. NBAP and RNSAP arrange these differently. */
#include "asn1/map/map.h"

#define PARAMETER(field, parameter, usual) BIND(field, struct radio_change, parameters[parameter], usual)

static const struct binding dsch_bindings[] = {
    BIND(F_dschId, struct dsch, id, 0),
    BIND(F_framePriority, struct dsch, priority, 5),
    BIND(F_schedulingPriority, struct dsch, priority, 5),
    BIND(F_toAws, struct dsch, window_start, 30),
    BIND(F_toAwe, struct dsch, window_end, 10),
    USUAL(F_newBearer, 1), /* not requested */
    USUAL(F_source, 2),    /* unknown */
    USUAL(F_bler, -20),    /* 1 % */
    {0},
};

static const struct binding tfci2_bearer_bindings[] = {
    PARAMETER(F_toAws, TFCI2_WINDOW_START, 30),
    PARAMETER(F_toAwe, TFCI2_WINDOW_END, 10),
    {0},
};

static const struct binding power_control_bindings[] = {
    PARAMETER(F_window, DSCH_PC_WINDOW, 5),
    PARAMETER(F_counter, DSCH_PC_COUNTER, 3),
    PARAMETER(F_powerOffset, DSCH_PC_OFFSET, -3),
    {0},
};

/* ---- Reading ---- */

static void read_dsch(struct arena *arena, const struct value *item, void *model)
{
    struct dsch *dsch = model;
    read_bound(item, dsch_bindings, dsch);
    read_tfs(arena, get(item, F_tfs), &dsch->tfs);
    read_retention(item, &dsch->retention);
}

static void read_id(struct arena *arena, const struct value *item, void *id)
{
    (void)arena;
    *(uint8_t *)id = (uint8_t)number_of(item, F_dschId);
}

static void read_power_control(const struct value *holder, struct radio_change *change)
{
    const struct value *parameters = get(holder, F_parameters), *indicator = get(holder, F_enhancedPc);
    read_bound(parameters, power_control_bindings, change);
    if (indicator)
        change->parameters[DSCH_PC] = some(indicator->number);
    else if (parameters && holder->type == TYPE(Rnsap_DschInformation)) /* it has no indicator */
        change->parameters[DSCH_PC] = some(DSCH_PC_ON);
}

static void read_tfci2_bearer(const struct value *body, struct radio_change *change)
{
    const struct value *choice = get(body, F_tfci2BearerChange);
    const struct value *bearer = choice ? get(choice, F_addOrModify) : get(body, F_tfci2Bearer);
    read_bound(bearer, tfci2_bearer_bindings, change);
    if (bearer)
        change->tfci2_bearer = choice && get(bearer, F_newBearer) ? TFCI2_BEARER_REPLACE : TFCI2_BEARER_SET;
    else if (choice)
        change->tfci2_bearer = TFCI2_BEARER_DELETE;
}

/* What RNSAP puts beside the DSCHs that it adds or modifies. A split downlink TFCS has the last word. */
static void read_rnsap_common(struct arena *arena, const struct value *holder, struct radio_change *change)
{
    if (get(holder, F_pdschRlId))
        change->parameters[PDSCH_RL] = maybe_of(holder, F_pdschRlId);
    if (get(holder, F_tfcs) && !change->replaces_dsch_tfcs) {
        change->replaces_dsch_tfcs = true;
        read_dsch_tfcs(arena, get(holder, F_tfcs), &change->dsch_tfcs);
    }
    read_power_control(holder, change);
}

static void read_rnsap_additions(struct arena *arena, const struct value *information, struct radio_change *change)
{
    const struct value *more = get(information, F_moreDschs);
    struct dsch *dschs = ARENA_ARRAY(arena, struct dsch, 1 + count_of(more));
    if (!dschs)
        return;
    change->dschs_to_add = (dsch_list){dschs, 1 + count_of(more)};
    read_dsch(arena, get(information, F_dsch), dschs);
    for (size_t i = 0; i < count_of(more); i++)
        read_dsch(arena, item_at(more, i), &dschs[1 + i]);
    read_rnsap_common(arena, information, change);
}

void read_dschs(struct arena *arena, const struct value *body, struct radio_change *change)
{
    const struct value *additions = get(body, F_dschInformation), *changes = get(body, F_dschChanges);
    const struct value *deletions = get(body, F_dschDeletions);
    if (additions)
        read_rnsap_additions(arena, additions, change);
    else
        READ_LIST(arena, get(body, F_dschs), read_dsch, change->dschs_to_add);
    READ_LIST(arena, get(changes ? changes : body, F_dschsToModify), read_dsch, change->dschs_to_modify);
    READ_LIST(arena, get(deletions ? deletions : body, F_dschsToDelete), read_id, change->dschs_to_delete);
    read_rnsap_common(arena, changes, change);
    read_power_control(get(body, F_dschCommon), change);
    read_tfci2_bearer(body, change);
}

/* ---- Writing ---- */

static void write_dsch(struct writer *writer, struct value *item, const struct dsch *dsch)
{
    write_bound(writer, item, dsch_bindings, dsch);
    write_tfs(writer, item, F_tfs, &dsch->tfs, false);
    write_retention(writer, item, &dsch->retention);
    if (item && item->type == TYPE(Nbap_Dsch))
        write_own_bearer(writer, item);
}

static void write_dsch_list(struct writer *writer, struct value *parent, enum field field, dsch_list dschs)
{
    struct value *list = dschs.count ? needed(writer, put_list(writer, parent, field, dschs.count), "DSCHs") : NULL;
    for (size_t i = 0; i < dschs.count; i++)
        write_dsch(writer, add_item(writer, list), &dschs.items[i]);
}

static void write_deletions(struct writer *writer, struct value *parent, id_list ids)
{
    struct value *list = needed(writer, put_list(writer, parent, F_dschsToDelete, ids.count), "DSCHs");
    for (size_t i = 0; i < ids.count; i++)
        put_number(writer, add_item(writer, list), F_dschId, ids.items[i]);
}

static void write_power_control(struct writer *writer, struct value *holder, const struct radio_change *change)
{
    put_maybe(writer, holder, F_enhancedPc, change->parameters[DSCH_PC]);
    if (maybe_is(change->parameters[DSCH_PC], DSCH_PC_ON))
        write_bound(writer, put(writer, holder, F_parameters), power_control_bindings, change);
}

static int32_t pdsch_link(const struct request *request)
{
    return value_or(request->change.parameters[PDSCH_RL], request->links.count ? request->links.items[0].rl : 0);
}

/* The model has no PDSCH codes, so every TFCI2 gets the same one. */
static void write_code_mapping(struct writer *writer, struct value *dl_dpch, dsch_tfc_list tfcs)
{
    enum { SF16 = 2, CODE = 15 };
    struct value *mapping = put(writer, dl_dpch, F_pdschCodeMapping);
    put_number(writer, mapping, F_scramblingCode, 0);
    struct value *range = add_item(writer, put_list(writer, put(writer, mapping, F_method), F_tfciRanges, 1));
    put_number(writer, range, F_maxTfci2, MAX(tfcs.count ? tfcs.items[tfcs.count - 1].last_tfci2 : 0, 1));
    put_number(writer, range, F_sf, SF16);
    put_number(writer, range, F_multiCode, 1);
    put_number(writer, range, F_code, CODE);
}

static void write_tfci2_bearer(struct writer *writer, struct value *body, const struct radio_change *change)
{
    if (change->tfci2_bearer == TFCI2_BEARER_KEEP)
        return;
    struct value *choice = put(writer, body, F_tfci2BearerChange);
    if (change->tfci2_bearer == TFCI2_BEARER_DELETE) {
        needed(writer, put(writer, choice, F_remove), "a change of the TFCI2 bearer");
        return;
    }
    struct value *bearer = choice ? put(writer, choice, F_addOrModify) : put(writer, body, F_tfci2Bearer);
    write_bound(writer, needed(writer, bearer, "a change of the TFCI2 bearer"), tfci2_bearer_bindings, change);
    write_own_bearer(writer, bearer);
    if (choice && change->tfci2_bearer == TFCI2_BEARER_REPLACE)
        put(writer, bearer, F_newBearer);
}

static void write_nbap(struct writer *writer, struct value *body, const struct request *request)
{
    const struct radio_change *change = &request->change;
    write_dsch_list(writer, body, F_dschs, change->dschs_to_add);
    write_dsch_list(writer, body, F_dschsToModify, change->dschs_to_modify);
    if (change->dschs_to_delete.count)
        write_deletions(writer, body, change->dschs_to_delete);
    write_tfci2_bearer(writer, body, change);
    if (change->parameters[DSCH_PC].present)
        write_power_control(writer, needed(writer, put(writer, body, F_dschCommon), "DSCH power control"), change);

    bool is_prepare = request->header.procedure == PROCEDURE_PREPARE;
    if (change->dschs_to_add.count || (is_prepare && change->parameters[PDSCH_RL].present))
        put_number(writer, put(writer, body, F_dlDpch), F_pdschRlId, pdsch_link(request));
    if (change->dschs_to_add.count || (is_prepare && change->dsch_tfcs.count))
        write_code_mapping(writer, put(writer, body, F_dlDpch), change->dsch_tfcs);
}

static void write_rnsap_additions(struct writer *writer, struct value *body, const struct request *request)
{
    static const struct dsch_tfc nothing_sent = {0};
    const struct radio_change *change = &request->change;
    dsch_list dschs = change->dschs_to_add;
    struct value *information = needed(writer, put(writer, body, F_dschInformation), "DSCHs");
    write_dsch(writer, put(writer, information, F_dsch), dschs.items);
    write_dsch_list(writer, information, F_moreDschs, (dsch_list){dschs.items + 1, dschs.count - 1});
    put_number(writer, information, F_pdschRlId, pdsch_link(request));
    write_dsch_tfcs(writer, information,
                    change->dsch_tfcs.count ? change->dsch_tfcs : (dsch_tfc_list){&nothing_sent, 1});
    write_power_control(writer, information, change);
}

static void write_rnsap(struct writer *writer, struct value *body, const struct request *request)
{
    const struct radio_change *change = &request->change;
    if (change->dschs_to_add.count)
        write_rnsap_additions(writer, body, request);
    if (change->dschs_to_delete.count)
        write_deletions(writer, put(writer, body, F_dschDeletions), change->dschs_to_delete);

    struct value *changes = put(writer, body, F_dschChanges);
    write_dsch_list(writer, changes, F_dschsToModify, change->dschs_to_modify);
    if (!change->dschs_to_add.count) {
        put_maybe(writer, changes, F_pdschRlId, change->parameters[PDSCH_RL]);
        if (!change->cctrchs[DOWNLINK].count)
            write_dsch_tfcs(writer, changes, change->dsch_tfcs);
        if (maybe_is(change->parameters[DSCH_PC], DSCH_PC_ON))
            needed(writer, changes, "DSCH power control without a DSCH");
        write_power_control(writer, changes, change);
    }
    drop_if_empty(body, F_dschChanges);
}

void write_dschs(struct writer *writer, struct value *body, const struct request *request)
{
    (request->header.protocol == PROTOCOL_NBAP ? write_nbap : write_rnsap)(writer, body, request);
}
