/* The change between two configurations: what a drift RNC tells a Node B, and how it takes that back. */
#include "model/radio_shapes.h"

/* Compares whatever parts the two hold. */
static bool same(struct radio_config a, struct radio_config b)
{
    return shape_equal(&radio_config_shape, &a, &b);
}

#define SAME(part, a, b) same((struct radio_config){.part = (a)}, (struct radio_config){.part = (b)})

static bool differ(struct maybe a, struct maybe b)
{
    return a.present != b.present || a.value != b.value;
}

/* Values that one IE carries together. */
static const struct {
    size_t count;
    enum parameter members[5];
} companions[] = {
    {2, {DL_SLOT_FORMAT, DL_TFCI_PRESENCE}},
    {2, {UL_MIN_CODE_LENGTH, UL_MAX_DPDCHS}},
    {5, {DL_PO1, DL_PO2, DL_PO3, DL_TPC_STEP, DL_INNER_LOOP}},
    {4, {DSCH_PC, DSCH_PC_WINDOW, DSCH_PC_COUNTER, DSCH_PC_OFFSET}},
    {2, {TFCI2_WINDOW_START, TFCI2_WINDOW_END}},
};

static void parameters_between(const struct maybe *from, const struct maybe *to, struct maybe *change)
{
    for (size_t i = 0; i < PARAMETER_COUNT; i++)
        if (differ(from[i], to[i]))
            change[i] = to[i];
    for (size_t i = 0; i < COUNT_OF(companions); i++) {
        const enum parameter *members = companions[i].members;
        bool any = false;
        for (size_t j = 0; j < companions[i].count; j++)
            any |= differ(from[members[j]], to[members[j]]);
        for (size_t j = 0; any && j < companions[i].count; j++)
            change[members[j]] = to[members[j]];
    }
}

static bool holds_set(dch_list holder, dch_list dchs, uint8_t group)
{
    for (size_t i = 0; i < dchs.count; i++) {
        const struct dch *held = find_dch(holder, dchs.items[i].id);
        if (dchs.items[i].group == group && (!held || held->group != group))
            return false;
    }
    return true;
}

/* Whether a DCH's coordinated set has the same members on both sides, and can be modified in place. */
static bool set_survives(dch_list from, dch_list to, uint8_t group)
{
    return holds_set(from, to, group) && holds_set(to, from, group);
}

/* A message needs formats for both directions of a new DCH, so a one-way DCH repeats those that it has. */
static struct dch as_signalled(struct dch dch)
{
    if (!dch.tfs[UPLINK].formats.count) {
        dch.one_way = some(DOWNLINK_ONLY);
        dch.tfs[UPLINK] = dch.tfs[DOWNLINK];
    } else if (!dch.tfs[DOWNLINK].formats.count) {
        dch.one_way = some(UPLINK_ONLY);
        dch.tfs[DOWNLINK] = dch.tfs[UPLINK];
    }
    return dch;
}

static bool dchs_between(dch_list from, dch_list to, struct arena *arena, struct radio_change *change)
{
    struct dch *added = ARENA_ARRAY(arena, struct dch, to.count), *modified = ARENA_ARRAY(arena, struct dch, to.count);
    uint8_t *deleted = arena_alloc(arena, from.count);
    if (!added || !modified || !deleted)
        return false;
    change->dchs_to_add.items = added;
    change->dchs_to_modify.items = modified;
    change->dchs_to_delete.items = deleted;
    for (size_t i = 0; i < from.count; i++)
        if (!set_survives(from, to, from.items[i].group))
            deleted[change->dchs_to_delete.count++] = from.items[i].id;
    for (size_t i = 0; i < to.count; i++) {
        const struct dch *dch = &to.items[i];
        if (!set_survives(from, to, dch->group))
            added[change->dchs_to_add.count++] = as_signalled(*dch);
        else if (!shape_equal(&dch_shape, find_dch(from, dch->id), dch))
            modified[change->dchs_to_modify.count++] = as_signalled(*dch);
    }
    return true;
}

static bool dschs_between(dsch_list from, dsch_list to, struct arena *arena, struct radio_change *change)
{
    struct dsch *added = ARENA_ARRAY(arena, struct dsch, to.count),
                *modified = ARENA_ARRAY(arena, struct dsch, to.count);
    uint8_t *deleted = arena_alloc(arena, from.count);
    if (!added || !modified || !deleted)
        return false;
    change->dschs_to_add.items = added;
    change->dschs_to_modify.items = modified;
    change->dschs_to_delete.items = deleted;
    for (size_t i = 0; i < from.count; i++)
        if (!find_dsch(to, from.items[i].id))
            deleted[change->dschs_to_delete.count++] = from.items[i].id;
    for (size_t i = 0; i < to.count; i++) {
        const struct dsch *dsch = &to.items[i], *old = find_dsch(from, dsch->id);
        if (!old)
            added[change->dschs_to_add.count++] = *dsch;
        else if (!shape_equal(&dsch_shape, old, dsch))
            modified[change->dschs_to_modify.count++] = *dsch;
    }
    return true;
}

bool radio_change_between(const struct radio_config *from, const struct radio_config *to, struct arena *arena,
                          struct radio_change *change)
{
    *change = (struct radio_change){.tdd = to->tdd};
    parameters_between(from->parameters, to->parameters, change->parameters);
    if (!SAME(mode, from->mode, to->mode))
        change->mode = to->mode;
    if (!SAME(cctrchs[UPLINK], from->cctrchs[UPLINK], to->cctrchs[UPLINK]))
        change->cctrchs[UPLINK] = to->cctrchs[UPLINK];
    /* NBAP carries the DCHs' and the DSCH's combinations in one IE. */
    if (!SAME(cctrchs[DOWNLINK], from->cctrchs[DOWNLINK], to->cctrchs[DOWNLINK]) ||
        !SAME(dsch_tfcs, from->dsch_tfcs, to->dsch_tfcs)) {
        change->cctrchs[DOWNLINK] = to->cctrchs[DOWNLINK];
        change->replaces_dsch_tfcs = true;
        change->dsch_tfcs = to->dsch_tfcs;
    }
    if (!SAME(gap_patterns, from->gap_patterns, to->gap_patterns))
        change->gap_patterns = to->gap_patterns;
    if (from->has_tfci2_bearer && !to->has_tfci2_bearer)
        change->tfci2_bearer = TFCI2_BEARER_DELETE;
    else if (from->has_tfci2_bearer != to->has_tfci2_bearer || change->parameters[TFCI2_WINDOW_START].present)
        change->tfci2_bearer = TFCI2_BEARER_SET;
    return dchs_between(from->dchs, to->dchs, arena, change) && dschs_between(from->dschs, to->dschs, arena, change);
}
