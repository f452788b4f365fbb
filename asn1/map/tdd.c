/* The CCTrCHs of a TDD setup (TS 25.433 9.1.36.2), at 3.84 and 1.28 Mcps. */
#include "asn1/map/map.h"

enum { SHORTEST_CODING = 4, MODULATION_8PSK = 1 };

/* ---- Reading ---- */

static void read_cctrch(struct arena *arena, const struct value *item, void *model)
{
    struct cctrch *cctrch = model;
    const struct value *slots = get(get_either(item, F_lcrDpch, F_dpch), F_slots), *with_tfci = NULL;
    for (size_t i = 0; i < count_of(slots); i++) {
        const struct value *slot = item_at(slots, i);
        if (number_of(slot, F_tfciPresence) == TFCI_IS_PRESENT &&
            (!with_tfci || number_of(slot, F_slot) < number_of(with_tfci, F_slot)))
            with_tfci = slot;
    }
    const struct value *code = get(item_at(get(with_tfci, F_codes), 0), F_channelisation);
    *cctrch = (struct cctrch){
        .id = (uint8_t)number_of(item, F_cctrchId),
        .tfci_coding = (uint8_t)(SHORTEST_CODING << number_of(item, F_tfciCoding)),
        .low_chip_rate = get(item, F_lcrDpch) != NULL,
        .uses_8psk = number_of(code, F_modulation) == MODULATION_8PSK,
        .tfci_absent = slots && !with_tfci,
    };
    read_tfcs(arena, get(item, F_tfcs), &cctrch->tfcs);
}

void read_cctrchs(struct arena *arena, const struct value *body, struct radio_change *change)
{
    READ_LIST(arena, get(body, F_ulCctrchs), read_cctrch, change->cctrchs[UPLINK]);
    READ_LIST(arena, get(body, F_dlCctrchs), read_cctrch, change->cctrchs[DOWNLINK]);
}

/* ---- Writing. The model has no physical channels, so each CCTrCH gets one code of spreading factor 16. ---- */

static const struct binding cctrch_bindings[] = {
    BIND(F_cctrchId, struct cctrch, id, 0),
    USUAL(F_punctureLimit, 15), /* none */
    USUAL(F_tpcStep, 0),
    {0},
};

static const struct binding dpch_bindings[] = {
    USUAL(F_repetitionPeriod, 0), /* every frame */
    USUAL(F_repetitionLength, 1),
    USUAL(F_tstd, 1), /* inactive */
    {0},
};

static int32_t coding_index(const struct cctrch *cctrch)
{
    for (int32_t i = 0; i < TYPE(Nbap_TfciCoding)->count; i++)
        if (SHORTEST_CODING << i == cctrch->tfci_coding)
            return i;
    return -1; /* for the encoder to refuse */
}

static void write_midamble(struct writer *writer, struct value *midamble, bool low_chip_rate)
{
    enum { EIGHT_SHIFTS = 1, EIGHT_SHIFTS_LCR = 3 };
    if (low_chip_rate) {
        put(writer, midamble, F_allocation);
        put_number(writer, midamble, F_shifts, EIGHT_SHIFTS_LCR);
        return;
    }
    struct value *burst = put(writer, midamble, F_burst1);
    put_number(writer, burst, F_shifts, EIGHT_SHIFTS);
    put(writer, put(writer, burst, F_allocation), F_byDefault);
}

static void write_code(struct writer *writer, struct value *code, const struct cctrch *cctrch, size_t index)
{
    /* TS 25.221 5A.2.2.4: these slot formats have SS and TPC bits and no TFCI; each next one has the next coding. */
    enum { FIRST_SF16_CODE = 15, QPSK_FORMATS = 5, PSK8_FORMATS = 20 };
    struct value *channelisation = put(writer, code, F_channelisation);
    put_number(writer, code, F_dpchId, (int64_t)index);
    put_number(writer, channelisation ? channelisation : code, F_code, FIRST_SF16_CODE + (int64_t)index);
    put_number(writer, channelisation, F_modulation, cctrch->uses_8psk);
    put_number(writer, put(writer, code, F_slotFormat), cctrch->uses_8psk ? F_psk8 : F_qpsk,
               (cctrch->uses_8psk ? PSK8_FORMATS : QPSK_FORMATS) +
                   (cctrch->tfci_absent ? 0 : 1 + coding_index(cctrch)));
}

static void write_dpch(struct writer *writer, struct value *item, const struct cctrch *cctrch, size_t index,
                       int32_t slot_number)
{
    if (cctrch->uses_8psk && !cctrch->low_chip_rate)
        needed(writer, NULL, "8PSK at 3.84 Mcps");
    struct value *dpch = put(writer, item, cctrch->low_chip_rate ? F_lcrDpch : F_dpch);
    write_bound(writer, dpch, dpch_bindings, NULL);
    put(writer, put(writer, dpch, F_offset), F_initial);
    struct value *slot = add_item(writer, put_list(writer, dpch, F_slots, 1));
    put_number(writer, slot, F_slot, slot_number);
    put_number(writer, slot, F_tfciPresence, cctrch->tfci_absent ? TFCI_IS_ABSENT : TFCI_IS_PRESENT);
    write_midamble(writer, put(writer, slot, F_midamble), cctrch->low_chip_rate);
    write_code(writer, add_item(writer, put_list(writer, slot, F_codes, 1)), cctrch, index);
}

static struct value *add_cctrch(struct writer *writer, struct value *list, const struct cctrch *cctrch)
{
    struct value *item = add_item(writer, list);
    write_bound(writer, item, cctrch_bindings, cctrch);
    put_number(writer, item, F_tfciCoding, coding_index(cctrch));
    return item;
}

void write_cctrchs(struct writer *writer, struct value *body, const struct radio_change *change)
{
    enum { UPLINK_SLOT = 2, DOWNLINK_SLOT = 5 };
    cctrch_list uplink = change->cctrchs[UPLINK], downlink = change->cctrchs[DOWNLINK];
    struct value *list = put_list(writer, body, F_ulCctrchs, uplink.count);
    for (size_t i = 0; i < uplink.count; i++) {
        struct value *item = add_cctrch(writer, list, &uplink.items[i]);
        write_uplink_tfcs(writer, item, uplink.items[i].tfcs, true);
        write_dpch(writer, item, &uplink.items[i], i, UPLINK_SLOT);
        if (uplink.items[i].low_chip_rate) {
            put_number(writer, item, F_sirTarget, value_or(change->parameters[UL_SIR_TARGET], USUAL_SIR_TARGET));
            put(writer, item, F_tpcStep);
        }
    }
    list = put_list(writer, body, F_dlCctrchs, downlink.count);
    for (size_t i = 0; i < downlink.count; i++) {
        struct value *item = add_cctrch(writer, list, &downlink.items[i]);
        write_downlink_tfcs(writer, item, downlink.items[i].tfcs, (dsch_tfc_list){0});
        write_dpch(writer, item, &downlink.items[i], i, DOWNLINK_SLOT);
        if (uplink.count)
            put_number(writer, add_item(writer, put_list(writer, item, F_tpcCctrchs, 1)), F_cctrchId,
                       uplink.items[0].id);
    }
}
