/* UL and DL DPCH Information, FDD: the slot formats, the TFCI signalling mode, the TFCSs and the power offsets. */
#include "asn1/map/map.h"

#define PARAMETER(field, parameter, usual) BIND(field, struct radio_change, parameters[parameter], usual)
#define PARAMETER_IF_ANY(field, parameter, usual) BIND_IF_ANY(field, struct radio_change, parameters[parameter], usual)

enum { MODE_NORMAL, MODE_SPLIT };

static const struct binding scrambling_bindings[] = {
    BIND(F_number, struct radio_change, scrambling_code, 0),
    PARAMETER(F_length, UL_SCRAMBLING_LENGTH, 1),
    {0},
};

static const struct binding uplink_bindings[] = {
    PARAMETER(F_minSf, UL_MIN_CODE_LENGTH, 4),                                                           /* 64 */
    PARAMETER(F_maxDpdchs, UL_MAX_DPDCHS, 0),         PARAMETER(F_punctureLimit, UL_PUNCTURE_LIMIT, 15), /* none */
    PARAMETER(F_slotFormat, UL_SLOT_FORMAT, 0),       PARAMETER(F_sirTarget, UL_SIR_TARGET, USUAL_SIR_TARGET),
    PARAMETER(F_diversityMode, UL_DIVERSITY_MODE, 0), PARAMETER(F_ssdtIdLength, UL_SSDT_ID_LENGTH, 0),
    PARAMETER(F_sFieldLength, UL_S_FIELD_LENGTH, 0),  {0},
};

/* The code count is RNSAP's, and an unsynchronised reconfiguration has only the last member. */
static const struct binding downlink_bindings[] = {
    PARAMETER_IF_ANY(F_slotFormat, DL_SLOT_FORMAT, 9),
    PARAMETER_IF_ANY(F_codeCount, DL_CODE_COUNT, 1),
    PARAMETER_IF_ANY(F_tfciPresence, DL_TFCI_PRESENCE, 0),
    PARAMETER_IF_ANY(F_multiplexingPosition, DL_MULTIPLEXING, 0),
    PARAMETER(F_limitedPowerIncrease, DL_LIMITED_POWER_INCREASE, 1), /* not used */
    {0},
};

/* A setup has these among the others; a reconfiguration has them in an extension. */
static const struct binding power_bindings[] = {
    PARAMETER(F_tpcStep, DL_TPC_STEP, 1), /* 1 dB */
    PARAMETER(F_innerLoop, DL_INNER_LOOP, 0),
    {0},
};

static const struct binding offset_bindings[] = {
    PARAMETER(F_po1, DL_PO1, 12),
    PARAMETER(F_po2, DL_PO2, 12),
    PARAMETER(F_po3, DL_PO3, 12),
    {0},
};

/* ---- Reading ---- */

static cctrch_list read_only_cctrch(struct arena *arena, const struct value *tfcs)
{
    struct cctrch *cctrch = tfcs ? ARENA_NEW(arena, struct cctrch) : NULL;
    if (cctrch)
        formats_read_tfcs(arena, tfcs, &cctrch->tfcs);
    return (cctrch_list){cctrch, cctrch != NULL};
}

/* NBAP groups the three; RNSAP has the mode as a member, and the other two as extensions. */
static struct tfci_mode read_mode(const struct value *downlink, bool is_nbap)
{
    const struct value *holder = is_nbap ? reader_get(downlink, F_tfciSignalling) : downlink;
    struct tfci_mode mode = {
        .split = reader_number(holder, F_tfciMode) == MODE_SPLIT,
        .split_type = reader_maybe(holder, F_splitType),
        .tfci2_length = reader_maybe(holder, F_lengthOfTfci2),
    };
    mode.present = reader_get(holder, F_tfciMode) || mode.split_type.present || mode.tfci2_length.present;
    if (!is_nbap && mode.split && !mode.split_type.present)
        mode.split_type = some(SPLIT_HARD);
    return mode;
}

void dpch_read(struct arena *arena, const struct value *body, bool is_nbap, struct radio_change *change)
{
    const struct value *uplink = reader_get(body, F_ulDpch), *downlink = reader_get(body, F_dlDpch);
    reader_bound(uplink, uplink_bindings, change);
    reader_bound(reader_get(uplink, F_scramblingCode), scrambling_bindings, change);
    change->cctrchs[UPLINK] = read_only_cctrch(arena, reader_get(uplink, F_tfcs));

    const struct value *tfcs = reader_get(downlink, F_tfcs), *power = reader_get(downlink, F_power);
    reader_bound(downlink, downlink_bindings, change);
    reader_bound(power ? power : downlink, power_bindings, change);
    reader_bound(reader_get(power ? power : downlink, F_powerOffsets), offset_bindings, change);
    change->parameters[PDSCH_RL] = reader_maybe(downlink, F_pdschRlId);
    change->mode = read_mode(downlink, is_nbap);
    change->cctrchs[DOWNLINK] = read_only_cctrch(arena, tfcs);

    bool split = reader_get(reader_get(tfcs, F_values), F_split) != NULL;
    change->replaces_dsch_tfcs = split || (tfcs && is_nbap);
    if (split)
        formats_read_dsch_tfcs(arena, tfcs, &change->dsch_tfcs);
}

/* ---- Writing ---- */

static tfc_list only_tfcs(cctrch_list cctrchs)
{
    return cctrchs.count ? cctrchs.items[0].tfcs : (tfc_list){0};
}

static void write_slot_format(struct builder *builder, struct value *dpch, struct maybe format)
{
    if (format.present)
        builder_require(builder, builder_number(builder, dpch, F_slotFormat, format.value), "a slot format");
}

static void write_uplink(struct builder *builder, struct value *uplink, const struct radio_change *change)
{
    write_slot_format(builder, uplink, change->parameters[UL_SLOT_FORMAT]);
    formats_write_uplink_tfcs(builder, uplink, only_tfcs(change->cctrchs[UPLINK]), false);
    /* An unsynchronised reconfiguration has only the TFCS. */
    if (!builder_has_place(builder, uplink, F_slotFormat))
        return;
    builder_bound(builder, uplink, uplink_bindings, change);
    builder_meet_condition(builder, uplink, 1);
    /* In RNSAP's setup the optional SIR target must accompany the links' initial power (TS 25.423 8.3.1.4). */
    if (uplink && uplink->type == TYPE(Rnsap_UlDpchSetup))
        builder_number(builder, uplink, F_sirTarget, value_or(change->parameters[UL_SIR_TARGET], USUAL_SIR_TARGET));
    if (change->scrambling_code.present || builder_is_mandatory(builder, uplink, F_scramblingCode))
        builder_bound(builder, builder_put(builder, uplink, F_scramblingCode), scrambling_bindings, change);
}

static void write_mode(struct builder *builder, struct value *downlink, const struct tfci_mode *mode)
{
    enum { HALF_OF_THE_BITS = 5 };
    if (!mode->present && !builder_is_mandatory(builder, downlink, F_tfciSignalling) &&
        !builder_is_mandatory(builder, downlink, F_tfciMode))
        return;
    struct value *holder =
        builder->grammar->protocol == PROTOCOL_NBAP ? builder_put(builder, downlink, F_tfciSignalling) : downlink;
    builder_number(builder, holder, F_tfciMode, mode->split ? MODE_SPLIT : MODE_NORMAL);
    if (builder_has_place(builder, holder, F_splitType)) {
        builder_maybe(builder, holder, F_splitType, mode->split_type);
        builder_maybe(builder, holder, F_lengthOfTfci2, mode->tfci2_length);
        return;
    }
    /* RNSAP's unsynchronised request has neither a type nor a length, so there a split is hard and 5:5. */
    if (maybe_is(mode->split_type, SPLIT_LOGICAL) || value_or(mode->tfci2_length, HALF_OF_THE_BITS) != HALF_OF_THE_BITS)
        builder_require(builder, NULL, "any split but hard 5:5");
}

static void write_power(struct builder *builder, struct value *downlink, const struct radio_change *change)
{
    const struct maybe *given = change->parameters;
    struct value *power = downlink;
    if (!builder_has_place(builder, downlink, F_powerOffsets)) {
        if (!given[DL_PO1].present && !given[DL_PO2].present && !given[DL_PO3].present)
            return;
        power = builder_require(builder, builder_put(builder, downlink, F_power), "power offsets");
    }
    builder_bound(builder, power, power_bindings, change);
    builder_bound(builder, builder_put(builder, power, F_powerOffsets), offset_bindings, change);
}

static void write_downlink(struct builder *builder, struct value *downlink, const struct radio_change *change)
{
    write_slot_format(builder, downlink, change->parameters[DL_SLOT_FORMAT]);
    builder_bound(builder, downlink, downlink_bindings, change);
    builder_meet_condition(builder, downlink, TFCI_IS_PRESENT);
    write_mode(builder, downlink, &change->mode);
    write_power(builder, downlink, change);
    formats_write_downlink_tfcs(builder, downlink, only_tfcs(change->cctrchs[DOWNLINK]), change->dsch_tfcs);
}

void dpch_write(struct builder *builder, struct value *body, const struct radio_change *change)
{
    write_uplink(builder, builder_put(builder, body, F_ulDpch), change);
    write_downlink(builder, builder_put(builder, body, F_dlDpch), change);
    builder_drop_if_empty(body, F_ulDpch);
    builder_drop_if_empty(body, F_dlDpch);
}
