/* UL and DL DPCH Information, FDD: the slot formats, the TFCI signalling mode, the TFCSs and the power offsets. */
#include "asn1/map/map.h"

#define PARAMETER(field, parameter, usual) BIND(field, struct radio_change, parameters[parameter], usual)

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

static const struct binding downlink_bindings[] = {
    PARAMETER(F_slotFormat, DL_SLOT_FORMAT, 9),
    PARAMETER(F_codeCount, DL_CODE_COUNT, 1),
    PARAMETER(F_tfciPresence, DL_TFCI_PRESENCE, 0),
    PARAMETER(F_multiplexingPosition, DL_MULTIPLEXING, 0),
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
        read_tfcs(arena, tfcs, &cctrch->tfcs);
    return (cctrch_list){cctrch, cctrch != NULL};
}

/* NBAP groups the three; RNSAP has the mode as a member, and the other two as extensions. */
static struct tfci_mode read_mode(const struct value *downlink, bool is_nbap)
{
    const struct value *holder = is_nbap ? get(downlink, F_tfciSignalling) : downlink;
    struct tfci_mode mode = {
        .split = number_of(holder, F_tfciMode) == MODE_SPLIT,
        .split_type = maybe_of(holder, F_splitType),
        .tfci2_length = maybe_of(holder, F_lengthOfTfci2),
    };
    mode.present = get(holder, F_tfciMode) || mode.split_type.present || mode.tfci2_length.present;
    if (!is_nbap && mode.split && !mode.split_type.present)
        mode.split_type = some(SPLIT_HARD);
    return mode;
}

void read_dpchs(struct arena *arena, const struct value *body, bool is_nbap, struct radio_change *change)
{
    const struct value *uplink = get(body, F_ulDpch), *downlink = get(body, F_dlDpch);
    read_bound(uplink, uplink_bindings, change);
    read_bound(get(uplink, F_scramblingCode), scrambling_bindings, change);
    change->cctrchs[UPLINK] = read_only_cctrch(arena, get(uplink, F_tfcs));

    const struct value *tfcs = get(downlink, F_tfcs), *power = get(downlink, F_power);
    read_bound(downlink, downlink_bindings, change);
    read_bound(power ? power : downlink, power_bindings, change);
    read_bound(get(power ? power : downlink, F_powerOffsets), offset_bindings, change);
    change->parameters[PDSCH_RL] = maybe_of(downlink, F_pdschRlId);
    change->mode = read_mode(downlink, is_nbap);
    change->cctrchs[DOWNLINK] = read_only_cctrch(arena, tfcs);

    bool split = get(get(tfcs, F_values), F_split) != NULL;
    change->replaces_dsch_tfcs = split || (tfcs && is_nbap);
    if (split)
        read_dsch_tfcs(arena, tfcs, &change->dsch_tfcs);
}

/* ---- Writing ---- */

static tfc_list only_tfcs(cctrch_list cctrchs)
{
    return cctrchs.count ? cctrchs.items[0].tfcs : (tfc_list){0};
}

static void write_slot_format(struct writer *writer, struct value *dpch, struct maybe format)
{
    if (format.present)
        needed(writer, put_number(writer, dpch, F_slotFormat, format.value), "a slot format");
}

static void write_uplink(struct writer *writer, struct value *uplink, const struct radio_change *change)
{
    write_slot_format(writer, uplink, change->parameters[UL_SLOT_FORMAT]);
    write_bound(writer, uplink, uplink_bindings, change);
    meet_condition(writer, uplink, 1);
    /* It must go with the links' initial power (TS 25.423 8.3.1.4). */
    if (uplink && uplink->type == TYPE(Rnsap_UlDpchSetup))
        put_number(writer, uplink, F_sirTarget, value_or(change->parameters[UL_SIR_TARGET], USUAL_SIR_TARGET));
    if (change->scrambling_code.present || is_mandatory(writer, uplink, F_scramblingCode))
        write_bound(writer, put(writer, uplink, F_scramblingCode), scrambling_bindings, change);
    write_uplink_tfcs(writer, uplink, only_tfcs(change->cctrchs[UPLINK]), false);
}

static void write_mode(struct writer *writer, struct value *downlink, const struct tfci_mode *mode)
{
    enum { HALF_OF_THE_BITS = 5 };
    if (!mode->present && !is_mandatory(writer, downlink, F_tfciSignalling) &&
        !is_mandatory(writer, downlink, F_tfciMode))
        return;
    struct value *group = put(writer, downlink, F_tfciSignalling), *holder = group ? group : downlink;
    put_number(writer, holder, F_tfciMode, mode->split ? MODE_SPLIT : MODE_NORMAL);
    put_maybe(writer, holder, F_splitType, mode->split_type);
    put_maybe(writer, holder, F_lengthOfTfci2, mode->tfci2_length);
    /* With no place for either, as in RNSAP's unsynchronised request, split means hard and 5:5. */
    if (!has_place(writer, holder, F_splitType) && (maybe_is(mode->split_type, SPLIT_LOGICAL) ||
                                                    value_or(mode->tfci2_length, HALF_OF_THE_BITS) != HALF_OF_THE_BITS))
        needed(writer, NULL, "any split but hard 5:5");
}

static void write_power(struct writer *writer, struct value *downlink, const struct radio_change *change)
{
    const struct maybe *given = change->parameters;
    struct value *power = downlink;
    if (!has_place(writer, downlink, F_powerOffsets)) {
        if (!given[DL_PO1].present && !given[DL_PO2].present && !given[DL_PO3].present)
            return;
        power = needed(writer, put(writer, downlink, F_power), "power offsets");
    }
    write_bound(writer, power, power_bindings, change);
    write_bound(writer, put(writer, power, F_powerOffsets), offset_bindings, change);
}

static void write_downlink(struct writer *writer, struct value *downlink, const struct radio_change *change)
{
    write_slot_format(writer, downlink, change->parameters[DL_SLOT_FORMAT]);
    write_bound(writer, downlink, downlink_bindings, change);
    meet_condition(writer, downlink, TFCI_IS_PRESENT);
    write_mode(writer, downlink, &change->mode);
    write_power(writer, downlink, change);
    write_downlink_tfcs(writer, downlink, only_tfcs(change->cctrchs[DOWNLINK]), change->dsch_tfcs);
}

void write_dpchs(struct writer *writer, struct value *body, const struct radio_change *change)
{
    write_uplink(writer, put(writer, body, F_ulDpch), change);
    write_downlink(writer, put(writer, body, F_dlDpch), change);
    drop_if_empty(body, F_ulDpch);
    drop_if_empty(body, F_dlDpch);
}
