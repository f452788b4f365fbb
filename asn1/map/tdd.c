/* The CCTrCHs of a TDD setup (TS 25.433 9.1.36.2), at 3.84 and 1.28 Mcps. */
#include "asn1/map/map.h"

enum { SHORTEST_CODING = 4, MODULATION_8PSK = 1 };

/* ---- Reading ---- */

static void read_cctrch(struct arena *arena, const struct value *item, void *model)
{
    struct cctrch *cctrch = model;
    const struct value *slots = reader_get(reader_get_either(item, F_lcrDpch, F_dpch), F_slots), *with_tfci = NULL;
    for (size_t i = 0; i < reader_count(slots); i++) {
        const struct value *slot = reader_item(slots, i);
        if (reader_number(slot, F_tfciPresence) == TFCI_IS_PRESENT &&
            (!with_tfci || reader_number(slot, F_slot) < reader_number(with_tfci, F_slot)))
            with_tfci = slot;
    }
    const struct value *code = reader_get(reader_item(reader_get(with_tfci, F_codes), 0), F_channelisation);
    *cctrch = (struct cctrch){
        .id = (uint8_t)reader_number(item, F_cctrchId),
        .tfci_coding = (uint8_t)(SHORTEST_CODING << reader_number(item, F_tfciCoding)),
        .low_chip_rate = reader_get(item, F_lcrDpch) != NULL,
        .uses_8psk = reader_number(code, F_modulation) == MODULATION_8PSK,
        .tfci_absent = slots && !with_tfci,
    };
    formats_read_tfcs(arena, reader_get(item, F_tfcs), &cctrch->tfcs);
}

void tdd_read_cctrchs(struct arena *arena, const struct value *body, struct radio_change *change)
{
    READER_LIST(arena, reader_get(body, F_ulCctrchs), read_cctrch, change->cctrchs[UPLINK]);
    READER_LIST(arena, reader_get(body, F_dlCctrchs), read_cctrch, change->cctrchs[DOWNLINK]);
}

/* ---- Writing. The model has no physical channels, so each CCTrCH gets one code of spreading factor 16. ---- */

static const struct binding cctrch_bindings[] = {
    BIND(F_cctrchId, struct cctrch, id, 0),
    USUAL(F_punctureLimit, 15), /* none */
    USUAL(F_tpcStep, 0),
    {0},
};

/* Only the downlink at 1.28 Mcps has a TSTD indicator. */
static const struct binding dpch_bindings[] = {
    USUAL(F_repetitionPeriod, 0), /* every frame */
    USUAL(F_repetitionLength, 1),
    USUAL_IF_ANY(F_tstd, 1), /* inactive */
    {0},
};

static int32_t coding_index(const struct cctrch *cctrch)
{
    for (int32_t i = 0; i < TYPE(Nbap_TfciCoding)->count; i++)
        if (SHORTEST_CODING << i == cctrch->tfci_coding)
            return i;
    return -1; /* for the encoder to refuse */
}

static void write_midamble(struct builder *builder, struct value *midamble, bool low_chip_rate)
{
    enum { EIGHT_SHIFTS = 1, EIGHT_SHIFTS_LCR = 3 };
    if (low_chip_rate) {
        builder_put(builder, midamble, F_allocation);
        builder_number(builder, midamble, F_shifts, EIGHT_SHIFTS_LCR);
        return;
    }
    struct value *burst = builder_put(builder, midamble, F_burst1);
    builder_number(builder, burst, F_shifts, EIGHT_SHIFTS);
    builder_put(builder, builder_put(builder, burst, F_allocation), F_byDefault);
}

static void write_code(struct builder *builder, struct value *code, const struct cctrch *cctrch, size_t index)
{
    /* TS 25.221 5A.2.2.4: these slot formats have SS and TPC bits and no TFCI; each next one has the next coding. */
    enum { FIRST_SF16_CODE = 15, QPSK_FORMATS = 5, PSK8_FORMATS = 20 };
    builder_number(builder, code, F_dpchId, (int64_t)index);
    if (!cctrch->low_chip_rate) {
        builder_number(builder, code, F_code, FIRST_SF16_CODE + (int64_t)index);
        return;
    }
    struct value *channelisation = builder_put(builder, code, F_channelisation);
    builder_number(builder, channelisation, F_code, FIRST_SF16_CODE + (int64_t)index);
    builder_number(builder, channelisation, F_modulation, cctrch->uses_8psk);
    builder_number(builder, builder_put(builder, code, F_slotFormat), cctrch->uses_8psk ? F_psk8 : F_qpsk,
                   (cctrch->uses_8psk ? PSK8_FORMATS : QPSK_FORMATS) +
                       (cctrch->tfci_absent ? 0 : 1 + coding_index(cctrch)));
}

static void write_dpch(struct builder *builder, struct value *item, const struct cctrch *cctrch, size_t index,
                       int32_t slot_number)
{
    if (cctrch->uses_8psk && !cctrch->low_chip_rate)
        builder_require(builder, NULL, "8PSK at 3.84 Mcps");
    struct value *dpch = builder_put(builder, item, cctrch->low_chip_rate ? F_lcrDpch : F_dpch);
    builder_bound(builder, dpch, dpch_bindings, NULL);
    builder_put(builder, builder_put(builder, dpch, F_offset), F_initial);
    struct value *slot = builder_add_item(builder, builder_list(builder, dpch, F_slots, 1));
    builder_number(builder, slot, F_slot, slot_number);
    builder_number(builder, slot, F_tfciPresence, cctrch->tfci_absent ? TFCI_IS_ABSENT : TFCI_IS_PRESENT);
    write_midamble(builder, builder_put(builder, slot, F_midamble), cctrch->low_chip_rate);
    write_code(builder, builder_add_item(builder, builder_list(builder, slot, F_codes, 1)), cctrch, index);
}

static struct value *add_cctrch(struct builder *builder, struct value *list, const struct cctrch *cctrch)
{
    struct value *item = builder_add_item(builder, list);
    builder_bound(builder, item, cctrch_bindings, cctrch);
    builder_number(builder, item, F_tfciCoding, coding_index(cctrch));
    return item;
}

void tdd_write_cctrchs(struct builder *builder, struct value *body, const struct radio_change *change)
{
    enum { UPLINK_SLOT = 2, DOWNLINK_SLOT = 5 };
    cctrch_list uplink = change->cctrchs[UPLINK], downlink = change->cctrchs[DOWNLINK];
    struct value *list = builder_list(builder, body, F_ulCctrchs, uplink.count);
    for (size_t i = 0; i < uplink.count; i++) {
        struct value *item = add_cctrch(builder, list, &uplink.items[i]);
        formats_write_uplink_tfcs(builder, item, uplink.items[i].tfcs, true);
        write_dpch(builder, item, &uplink.items[i], i, UPLINK_SLOT);
        if (uplink.items[i].low_chip_rate) {
            builder_number(builder, item, F_sirTarget, value_or(change->parameters[UL_SIR_TARGET], USUAL_SIR_TARGET));
            builder_put(builder, item, F_tpcStep);
        }
    }
    list = builder_list(builder, body, F_dlCctrchs, downlink.count);
    for (size_t i = 0; i < downlink.count; i++) {
        struct value *item = add_cctrch(builder, list, &downlink.items[i]);
        formats_write_downlink_tfcs(builder, item, downlink.items[i].tfcs, (dsch_tfc_list){0});
        write_dpch(builder, item, &downlink.items[i], i, DOWNLINK_SLOT);
        if (uplink.count)
            builder_number(builder, builder_add_item(builder, builder_list(builder, item, F_tpcCctrchs, 1)), F_cctrchId,
                           uplink.items[0].id);
    }
}
