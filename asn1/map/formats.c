/* Transport format sets (TS 25.433 9.2.1.59), combination sets (9.2.1.58) and retention priority (9.2.1.1A). */
#include "asn1/map/map.h"

enum { USUAL_BETA_C = 8, USUAL_BETA_D = 15, RATE_THIRD = 1, TTI_DYNAMIC = 4, MAX_TFCI2_RANGES = 256 };

static const struct binding format_bindings[] = {
    BIND(F_blocks, struct transport_format, blocks, 0),
    BIND(F_blockSize, struct transport_format, block_size, 0),
    {0},
};

static const struct binding semi_static_bindings[] = {
    BIND(F_tti, struct tfs, tti, 0),
    BIND(F_coding, struct tfs, coding, 0),
    BIND(F_codingRate, struct tfs, coding_rate, 0),
    BIND(F_rateMatching, struct tfs, rate_matching, 0),
    BIND(F_crcSize, struct tfs, crc_size, 0),
    {0},
};

static const struct binding retention_bindings[] = {
    BIND(F_level, struct retention_priority, level, 0),
    BIND(F_capability, struct retention_priority, may_preempt, 0),
    BIND(F_vulnerability, struct retention_priority, preemptable, 0),
    {0},
};

static const struct binding beta_bindings[] = {
    BIND(F_betaC, struct tfc, beta_c, 0),
    BIND(F_betaD, struct tfc, beta_d, 0),
    {0},
};

/* ---- Reading ---- */

static void read_format(struct arena *arena, const struct value *item, void *format)
{
    (void)arena;
    reader_bound(item, format_bindings, format);
}

void formats_read_tfs(struct arena *arena, const struct value *value, struct tfs *tfs)
{
    READER_LIST(arena, reader_get(value, F_formats), read_format, tfs->formats);
    reader_bound(reader_get(value, F_semiStatic), semi_static_bindings, tfs);
}

void formats_read_retention(const struct value *channel, struct retention_priority *retention)
{
    const struct value *value = reader_get(channel, F_retentionPriority);
    retention->present = value != NULL;
    reader_bound(value, retention_bindings, retention);
}

static uint32_t ctfc_of(const struct value *item)
{
    return (uint32_t)reader_get(item, F_ctfc)->items->number;
}

static void read_tfc(struct arena *arena, const struct value *item, void *model)
{
    (void)arena;
    struct tfc *tfc = model;
    const struct value *factors = reader_get(item, F_gainFactors), *signalled = reader_get(factors, F_signalled);
    const struct value *gains = reader_get(signalled, F_gains); /* NBAP's choice of FDD or TDD */
    *tfc = (struct tfc){
        .ctfc = ctfc_of(item),
        .gain_kind = signalled ? GAIN_SIGNALLED
                     : factors ? GAIN_COMPUTED
                               : GAIN_ABSENT,
        .beta_c = (uint8_t)reader_number(gains, F_tdd),
        .reference =
            (int8_t)value_or(reader_maybe(signalled, F_referenceTfc), value_or(reader_maybe(factors, F_computed), -1)),
    };
    reader_bound(gains ? reader_get(gains, F_fdd) : signalled, beta_bindings, tfc);
}

void formats_read_tfcs(struct arena *arena, const struct value *value, tfc_list *tfcs)
{
    const struct value *values = reader_get(value, F_values), *split = reader_get(values, F_split);
    READER_LIST(arena, split ? reader_get(split, F_dch) : reader_get(values, F_plain), read_tfc, *tfcs);
}

void formats_read_dsch_tfcs(struct arena *arena, const struct value *value, dsch_tfc_list *tfcs)
{
    const struct value *values = reader_get(value, F_values), *dsch = reader_get(reader_get(values, F_split), F_dsch);
    const struct value *list = dsch ? dsch->items : reader_get(values, F_plain);
    struct dsch_tfc *items = list ? ARENA_ARRAY(arena, struct dsch_tfc, reader_count(list)) : NULL;
    *tfcs = (dsch_tfc_list){items, items ? reader_count(list) : 0};
    for (size_t i = 0; items && i < tfcs->count; i++) {
        const struct value *item = reader_item(list, i);
        items[i] = (struct dsch_tfc){(uint16_t)value_or(reader_maybe(item, F_maxTfci2), (int32_t)i), ctfc_of(item)};
    }
}

/* ---- Writing ---- */

void formats_write_tfs(struct builder *builder, struct value *parent, enum field field, const struct tfs *tfs, bool tdd)
{
    if (!tfs->formats.count)
        return;
    struct value *value = builder_put(builder, parent, field);
    struct value *formats = builder_list(builder, value, F_formats, tfs->formats.count);
    for (size_t i = 0; i < tfs->formats.count; i++) {
        struct value *format = builder_add_item(builder, formats);
        builder_bound(builder, format, format_bindings, &tfs->formats.items[i]);
        builder_meet_condition(builder, format, 0);
        struct value *mode = builder_put(builder, builder_put(builder, format, F_mode), tdd ? F_tdd : F_fdd);
        if (tdd && tfs->tti == TTI_DYNAMIC)
            builder_put(builder, builder_add_item(builder, builder_list(builder, mode, F_ttis, 1)), F_tti);
    }
    struct value *semi_static = builder_put(builder, value, F_semiStatic);
    builder_bound(builder, semi_static, semi_static_bindings, tfs);
    builder_meet_condition(builder, semi_static, RATE_THIRD);
    builder_put(builder, builder_put(builder, semi_static, F_mode), tdd ? F_tdd : F_fdd);
}

void formats_write_retention(struct builder *builder, struct value *channel, const struct retention_priority *retention)
{
    static const struct retention_priority no_priority = {.level = 15};
    if (retention->present || builder_is_mandatory(builder, channel, F_retentionPriority))
        builder_bound(builder, builder_put(builder, channel, F_retentionPriority), retention_bindings,
                      retention->present ? retention : &no_priority);
}

/* A set's CTFCs all take the narrowest form that holds the largest. */
static enum field ctfc_form(uint32_t largest)
{
    const struct type *choice = TYPE(Utran_Ctfc);
    size_t i = 0;
    while (i + 1 < choice->count && largest > (uint32_t)choice->members[i].type->max)
        i++;
    return choice->members[i].field;
}

static struct value *add_ctfc(struct builder *builder, struct value *list, enum field form, uint32_t ctfc)
{
    struct value *item = builder_add_item(builder, list);
    builder_number(builder, builder_put(builder, item, F_ctfc), form, ctfc);
    return item;
}

static void write_gains(struct builder *builder, struct value *item, struct tfc tfc, bool tdd)
{
    if (tfc.gain_kind == GAIN_ABSENT)
        tfc = (struct tfc){.beta_c = USUAL_BETA_C, .beta_d = USUAL_BETA_D, .reference = -1};
    struct value *factors = builder_put(builder, item, F_gainFactors);
    if (tfc.gain_kind == GAIN_COMPUTED) {
        builder_number(builder, factors, F_computed, tfc.reference);
        return;
    }
    struct value *signalled = builder_put(builder, factors, F_signalled);
    /* NBAP has a choice of FDD or TDD here, where RNSAP has FDD's factors directly. */
    struct value *gains = builder_put_if_any(builder, signalled, F_gains);
    if (tdd)
        builder_number(builder, gains, F_tdd, tfc.beta_c);
    else
        builder_bound(builder, gains ? builder_put(builder, gains, F_fdd) : signalled, beta_bindings, &tfc);
    builder_maybe(builder, signalled, F_referenceTfc, (struct maybe){tfc.reference >= 0, tfc.reference});
}

static enum field form_of_tfcs(tfc_list tfcs)
{
    uint32_t largest = 0;
    for (size_t i = 0; i < tfcs.count; i++)
        largest = MAX(largest, tfcs.items[i].ctfc);
    return ctfc_form(largest);
}

static enum field form_of_dsch_tfcs(dsch_tfc_list tfcs)
{
    uint32_t largest = 0;
    for (size_t i = 0; i < tfcs.count; i++)
        largest = MAX(largest, tfcs.items[i].ctfc);
    return ctfc_form(largest);
}

static struct value *put_values(struct builder *builder, struct value *parent)
{
    return builder_put(builder, builder_put(builder, parent, F_tfcs), F_values);
}

void formats_write_uplink_tfcs(struct builder *builder, struct value *parent, tfc_list tfcs, bool tdd)
{
    if (!tfcs.count)
        return;
    struct value *list = builder_list(builder, put_values(builder, parent), F_plain, tfcs.count);
    enum field form = form_of_tfcs(tfcs);
    for (size_t i = 0; i < tfcs.count; i++)
        write_gains(builder, add_ctfc(builder, list, form, tfcs.items[i].ctfc), tfcs.items[i], tdd);
}

static size_t tfci2_count(dsch_tfc_list tfcs)
{
    return tfcs.items[tfcs.count - 1].last_tfci2 + (size_t)1;
}

/* One item for each TFCI2. */
static void write_listed(struct builder *builder, struct value *parent, enum field field, dsch_tfc_list tfcs)
{
    struct value *list = builder_list(builder, parent, field, tfci2_count(tfcs));
    enum field form = form_of_dsch_tfcs(tfcs);
    for (size_t tfci2 = 0, range = 0; tfci2 < tfci2_count(tfcs); tfci2++) {
        while (tfcs.items[range].last_tfci2 < tfci2)
            range++;
        add_ctfc(builder, list, form, tfcs.items[range].ctfc);
    }
}

static void write_dsch_part(struct builder *builder, struct value *choice, dsch_tfc_list tfcs)
{
    /* A range cannot end at 0. */
    if (!tfcs.items[0].last_tfci2 || tfcs.count > MAX_TFCI2_RANGES) {
        write_listed(builder, choice, F_listed, tfcs);
        return;
    }
    struct value *list = builder_list(builder, choice, F_ranges, tfcs.count);
    enum field form = form_of_dsch_tfcs(tfcs);
    for (size_t i = 0; i < tfcs.count; i++)
        builder_number(builder, add_ctfc(builder, list, form, tfcs.items[i].ctfc), F_maxTfci2,
                       tfcs.items[i].last_tfci2);
}

void formats_write_downlink_tfcs(struct builder *builder, struct value *parent, tfc_list tfcs, dsch_tfc_list dsch_tfcs)
{
    if (!tfcs.count)
        return;
    struct value *values = put_values(builder, parent), *list;
    if (dsch_tfcs.count) {
        struct value *split = builder_put(builder, values, F_split);
        write_dsch_part(builder, builder_put(builder, split, F_dsch), dsch_tfcs);
        list = builder_list(builder, split, F_dch, tfcs.count);
    } else {
        list = builder_list(builder, values, F_plain, tfcs.count);
    }
    enum field form = form_of_tfcs(tfcs);
    for (size_t i = 0; i < tfcs.count; i++)
        add_ctfc(builder, list, form, tfcs.items[i].ctfc);
}

void formats_write_dsch_tfcs(struct builder *builder, struct value *parent, dsch_tfc_list tfcs)
{
    if (tfcs.count)
        write_listed(builder, put_values(builder, parent), F_plain, tfcs);
}
