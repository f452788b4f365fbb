/* DSCHs, their TFCI2 bearer and their enhanced power control. NBAP and RNSAP arrange these differently. */
#include "asn1/map/map.h"

#define PARAMETER(field, parameter, usual) BIND(field, struct radio_change, parameters[parameter], usual)

/* The frame priority and the window are NBAP's; the scheduling priority, source and BLER are RNSAP's. */
static const struct binding dsch_bindings[] = {
    BIND(F_dschId, struct dsch, id, 0),
    BIND_IF_ANY(F_framePriority, struct dsch, priority, 5),
    BIND_IF_ANY(F_schedulingPriority, struct dsch, priority, 5),
    BIND_IF_ANY(F_toAws, struct dsch, window_start, 30),
    BIND_IF_ANY(F_toAwe, struct dsch, window_end, 10),
    USUAL_IF_ANY(F_newBearer, 1), /* not requested */
    USUAL_IF_ANY(F_source, 2),    /* unknown */
    USUAL_IF_ANY(F_bler, -20),    /* 1 % */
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
    reader_bound(item, dsch_bindings, dsch);
    formats_read_tfs(arena, reader_get(item, F_tfs), &dsch->tfs);
    formats_read_retention(item, &dsch->retention);
}

static void read_id(struct arena *arena, const struct value *item, void *id)
{
    (void)arena;
    *(uint8_t *)id = (uint8_t)reader_number(item, F_dschId);
}

static void read_power_control(const struct value *holder, struct radio_change *change)
{
    const struct value *parameters = reader_get(holder, F_parameters), *indicator = reader_get(holder, F_enhancedPc);
    reader_bound(parameters, power_control_bindings, change);
    if (indicator)
        change->parameters[DSCH_PC] = some(indicator->number);
    else if (parameters && holder->type == TYPE(Rnsap_DschInformation)) /* it has no indicator */
        change->parameters[DSCH_PC] = some(DSCH_PC_ON);
}

static void read_tfci2_bearer(const struct value *body, struct radio_change *change)
{
    const struct value *choice = reader_get(body, F_tfci2BearerChange);
    const struct value *bearer = choice ? reader_get(choice, F_addOrModify) : reader_get(body, F_tfci2Bearer);
    reader_bound(bearer, tfci2_bearer_bindings, change);
    change->tfci2_rnc_end = bearer_read_address(bearer);
    if (bearer)
        change->tfci2_bearer = choice && reader_get(bearer, F_newBearer) ? TFCI2_BEARER_REPLACE : TFCI2_BEARER_SET;
    else if (choice)
        change->tfci2_bearer = TFCI2_BEARER_DELETE;
}

/* What RNSAP puts beside the DSCHs that it adds or modifies. Its TFCS counts only if the downlink's is not split. */
static void read_rnsap_common(struct arena *arena, const struct value *holder, struct radio_change *change)
{
    if (reader_get(holder, F_pdschRlId))
        change->parameters[PDSCH_RL] = reader_maybe(holder, F_pdschRlId);
    if (reader_get(holder, F_tfcs) && !change->replaces_dsch_tfcs) {
        change->replaces_dsch_tfcs = true;
        formats_read_dsch_tfcs(arena, reader_get(holder, F_tfcs), &change->dsch_tfcs);
    }
    read_power_control(holder, change);
}

static void read_rnsap_additions(struct arena *arena, const struct value *information, struct radio_change *change)
{
    const struct value *more = reader_get(information, F_moreDschs);
    struct dsch *dschs = ARENA_ARRAY(arena, struct dsch, 1 + reader_count(more));
    if (!dschs)
        return;
    change->dschs_to_add = (dsch_list){dschs, 1 + reader_count(more)};
    read_dsch(arena, reader_get(information, F_dsch), dschs);
    for (size_t i = 0; i < reader_count(more); i++)
        read_dsch(arena, reader_item(more, i), &dschs[1 + i]);
    read_rnsap_common(arena, information, change);
}

void dsch_read(struct arena *arena, const struct value *body, struct radio_change *change)
{
    const struct value *additions = reader_get(body, F_dschInformation), *changes = reader_get(body, F_dschChanges);
    const struct value *deletions = reader_get(body, F_dschDeletions);
    if (additions)
        read_rnsap_additions(arena, additions, change);
    else
        READER_LIST(arena, reader_get(body, F_dschs), read_dsch, change->dschs_to_add);
    READER_LIST(arena, reader_get(changes ? changes : body, F_dschsToModify), read_dsch, change->dschs_to_modify);
    READER_LIST(arena, reader_get(deletions ? deletions : body, F_dschsToDelete), read_id, change->dschs_to_delete);
    read_rnsap_common(arena, changes, change);
    read_power_control(reader_get(body, F_dschCommon), change);
    read_tfci2_bearer(body, change);
}

/* ---- Writing ---- */

static void write_dsch(struct builder *builder, struct value *item, const struct dsch *dsch)
{
    builder_bound(builder, item, dsch_bindings, dsch);
    formats_write_tfs(builder, item, F_tfs, &dsch->tfs, false);
    formats_write_retention(builder, item, &dsch->retention);
    if (item && item->type == TYPE(Nbap_Dsch))
        bearer_write_own_address(builder, item);
}

static void write_dsch_list(struct builder *builder, struct value *parent, enum field field, dsch_list dschs)
{
    struct value *list =
        dschs.count ? builder_require(builder, builder_list(builder, parent, field, dschs.count), "DSCHs") : NULL;
    for (size_t i = 0; i < dschs.count; i++)
        write_dsch(builder, builder_add_item(builder, list), &dschs.items[i]);
}

static void write_deletions(struct builder *builder, struct value *parent, id_list ids)
{
    struct value *list = builder_require(builder, builder_list(builder, parent, F_dschsToDelete, ids.count), "DSCHs");
    for (size_t i = 0; i < ids.count; i++)
        builder_number(builder, builder_add_item(builder, list), F_dschId, ids.items[i]);
}

static void write_power_control(struct builder *builder, struct value *holder, const struct radio_change *change)
{
    /* RNSAP's DSCH Information has no indicator: the parameters alone turn the power control on. */
    if (builder_has_place(builder, holder, F_enhancedPc))
        builder_maybe(builder, holder, F_enhancedPc, change->parameters[DSCH_PC]);
    if (maybe_is(change->parameters[DSCH_PC], DSCH_PC_ON))
        builder_bound(builder, builder_put(builder, holder, F_parameters), power_control_bindings, change);
}

static int32_t pdsch_link(const struct radio_change *change, link_request_list links)
{
    return value_or(change->parameters[PDSCH_RL], links.count ? links.items[0].rl : 0);
}

/* The model has no PDSCH codes, so every TFCI2 gets the same one. */
static void write_code_mapping(struct builder *builder, struct value *dl_dpch, dsch_tfc_list tfcs)
{
    enum { SF16 = 2, CODE = 15 };
    struct value *mapping = builder_put(builder, dl_dpch, F_pdschCodeMapping);
    builder_number(builder, mapping, F_scramblingCode, 0);
    struct value *range =
        builder_add_item(builder, builder_list(builder, builder_put(builder, mapping, F_method), F_tfciRanges, 1));
    builder_number(builder, range, F_maxTfci2, MAX(tfcs.count ? tfcs.items[tfcs.count - 1].last_tfci2 : 0, 1));
    builder_number(builder, range, F_sf, SF16);
    builder_number(builder, range, F_multiCode, 1);
    builder_number(builder, range, F_code, CODE);
}

static void write_tfci2_bearer(struct builder *builder, struct value *body, const struct radio_change *change)
{
    if (change->tfci2_bearer == TFCI2_BEARER_KEEP)
        return;
    /* A prepare chooses between setting and deleting the bearer. A setup can only set it. */
    struct value *choice = builder_put_if_any(builder, body, F_tfci2BearerChange);
    if (change->tfci2_bearer == TFCI2_BEARER_DELETE) {
        builder_require(builder, builder_put(builder, choice, F_remove), "a change of the TFCI2 bearer");
        return;
    }
    struct value *bearer =
        choice ? builder_put(builder, choice, F_addOrModify) : builder_put(builder, body, F_tfci2Bearer);
    builder_bound(builder, builder_require(builder, bearer, "a change of the TFCI2 bearer"), tfci2_bearer_bindings,
                  change);
    bearer_write_own_address(builder, bearer);
    if (choice && change->tfci2_bearer == TFCI2_BEARER_REPLACE)
        builder_put(builder, bearer, F_newBearer);
}

static void write_nbap(struct builder *builder, struct value *body, const struct radio_change *change,
                       link_request_list links)
{
    write_dsch_list(builder, body, F_dschs, change->dschs_to_add);
    write_dsch_list(builder, body, F_dschsToModify, change->dschs_to_modify);
    if (change->dschs_to_delete.count)
        write_deletions(builder, body, change->dschs_to_delete);
    write_tfci2_bearer(builder, body, change);
    if (change->parameters[DSCH_PC].present)
        write_power_control(
            builder, builder_require(builder, builder_put(builder, body, F_dschCommon), "DSCH power control"), change);

    /* A message that can modify DSCHs can also move the PDSCH or change its codes without adding one. */
    bool can_modify = builder_has_place(builder, body, F_dschsToModify);
    if (change->dschs_to_add.count || (can_modify && change->parameters[PDSCH_RL].present))
        builder_number(builder, builder_put(builder, body, F_dlDpch), F_pdschRlId, pdsch_link(change, links));
    if (change->dschs_to_add.count || (can_modify && change->dsch_tfcs.count))
        write_code_mapping(builder, builder_put(builder, body, F_dlDpch), change->dsch_tfcs);
}

static void write_rnsap_additions(struct builder *builder, struct value *body, const struct radio_change *change,
                                  link_request_list links)
{
    static const struct dsch_tfc nothing_sent = {0};
    dsch_list dschs = change->dschs_to_add;
    struct value *information = builder_require(builder, builder_put(builder, body, F_dschInformation), "DSCHs");
    write_dsch(builder, builder_put(builder, information, F_dsch), dschs.items);
    write_dsch_list(builder, information, F_moreDschs, (dsch_list){dschs.items + 1, dschs.count - 1});
    builder_number(builder, information, F_pdschRlId, pdsch_link(change, links));
    formats_write_dsch_tfcs(builder, information,
                            change->dsch_tfcs.count ? change->dsch_tfcs : (dsch_tfc_list){&nothing_sent, 1});
    write_power_control(builder, information, change);
}

static void write_rnsap(struct builder *builder, struct value *body, const struct radio_change *change,
                        link_request_list links)
{
    if (change->dschs_to_add.count)
        write_rnsap_additions(builder, body, change, links);
    if (change->dschs_to_delete.count)
        write_deletions(builder, builder_put(builder, body, F_dschDeletions), change->dschs_to_delete);

    /* Only a prepare can modify DSCHs. */
    struct value *changes = builder_put_if_any(builder, body, F_dschChanges);
    write_dsch_list(builder, changes, F_dschsToModify, change->dschs_to_modify);
    if (!change->dschs_to_add.count) {
        builder_maybe(builder, changes, F_pdschRlId, change->parameters[PDSCH_RL]);
        if (!change->cctrchs[DOWNLINK].count)
            formats_write_dsch_tfcs(builder, changes, change->dsch_tfcs);
        if (maybe_is(change->parameters[DSCH_PC], DSCH_PC_ON))
            builder_require(builder, changes, "DSCH power control without a DSCH");
        write_power_control(builder, changes, change);
    }
    builder_drop_if_empty(body, F_dschChanges);
}

void dsch_write(struct builder *builder, struct value *body, const struct radio_change *change, link_request_list links)
{
    if (builder->grammar->protocol == PROTOCOL_NBAP)
        write_nbap(builder, body, change, links);
    else
        write_rnsap(builder, body, change, links);
}
