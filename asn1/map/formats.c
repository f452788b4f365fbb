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
    read_bound(item, format_bindings, format);
}

void read_tfs(struct arena *arena, const struct value *value, struct tfs *tfs)
{
    READ_LIST(arena, get(value, F_formats), read_format, tfs->formats);
    read_bound(get(value, F_semiStatic), semi_static_bindings, tfs);
}

void read_retention(const struct value *channel, struct retention_priority *retention)
{
    const struct value *value = get(channel, F_retentionPriority);
    retention->present = value != NULL;
    read_bound(value, retention_bindings, retention);
}

static uint32_t ctfc_of(const struct value *item)
{
    return (uint32_t)get(item, F_ctfc)->items->number;
}

static void read_tfc(struct arena *arena, const struct value *item, void *model)
{
    (void)arena;
    struct tfc *tfc = model;
    const struct value *factors = get(item, F_gainFactors), *signalled = get(factors, F_signalled);
    const struct value *gains = get(signalled, F_gains); /* NBAP's choice of FDD or TDD */
    *tfc = (struct tfc){
        .ctfc = ctfc_of(item),
        .gain_kind = signalled ? GAIN_SIGNALLED
                     : factors ? GAIN_COMPUTED
                               : GAIN_ABSENT,
        .beta_c = (uint8_t)number_of(gains, F_tdd),
        .reference = (int8_t)value_or(maybe_of(signalled, F_referenceTfc), value_or(maybe_of(factors, F_computed), -1)),
    };
    read_bound(gains ? get(gains, F_fdd) : signalled, beta_bindings, tfc);
}

void read_tfcs(struct arena *arena, const struct value *value, tfc_list *tfcs)
{
    const struct value *values = get(value, F_values), *split = get(values, F_split);
    READ_LIST(arena, split ? get(split, F_dch) : get(values, F_plain), read_tfc, *tfcs);
}

void read_dsch_tfcs(struct arena *arena, const struct value *value, dsch_tfc_list *tfcs)
{
    const struct value *values = get(value, F_values), *dsch = get(get(values, F_split), F_dsch);
    const struct value *list = dsch ? dsch->items : get(values, F_plain);
    struct dsch_tfc *items = list ? ARENA_ARRAY(arena, struct dsch_tfc, count_of(list)) : NULL;
    *tfcs = (dsch_tfc_list){items, items ? count_of(list) : 0};
    for (size_t i = 0; items && i < tfcs->count; i++) {
        const struct value *item = item_at(list, i);
        items[i] = (struct dsch_tfc){(uint16_t)value_or(maybe_of(item, F_maxTfci2), (int32_t)i), ctfc_of(item)};
    }
}

/* ---- Writing ---- */

void write_tfs(struct writer *writer, struct value *parent, enum field field, const struct tfs *tfs, bool tdd)
{
    if (!tfs->formats.count)
        return;
    struct value *value = put(writer, parent, field);
    struct value *formats = put_list(writer, value, F_formats, tfs->formats.count);
    for (size_t i = 0; i < tfs->formats.count; i++) {
        struct value *format = add_item(writer, formats);
        write_bound(writer, format, format_bindings, &tfs->formats.items[i]);
        meet_condition(writer, format, 0);
        struct value *mode = put(writer, put(writer, format, F_mode), tdd ? F_tdd : F_fdd);
        if (tdd && tfs->tti == TTI_DYNAMIC)
            put(writer, add_item(writer, put_list(writer, mode, F_ttis, 1)), F_tti);
    }
    struct value *semi_static = put(writer, value, F_semiStatic);
    write_bound(writer, semi_static, semi_static_bindings, tfs);
    meet_condition(writer, semi_static, RATE_THIRD);
    put(writer, put(writer, semi_static, F_mode), tdd ? F_tdd : F_fdd);
}

void write_retention(struct writer *writer, struct value *channel, const struct retention_priority *retention)
{
    static const struct retention_priority no_priority = {.level = 15};
    if (retention->present || is_mandatory(writer, channel, F_retentionPriority))
        write_bound(writer, put(writer, channel, F_retentionPriority), retention_bindings,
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

static struct value *add_ctfc(struct writer *writer, struct value *list, enum field form, uint32_t ctfc)
{
    struct value *item = add_item(writer, list);
    put_number(writer, put(writer, item, F_ctfc), form, ctfc);
    return item;
}

static void write_gains(struct writer *writer, struct value *item, struct tfc tfc, bool tdd)
{
    if (tfc.gain_kind == GAIN_ABSENT)
        tfc = (struct tfc){.beta_c = USUAL_BETA_C, .beta_d = USUAL_BETA_D, .reference = -1};
    struct value *factors = put(writer, item, F_gainFactors);
    if (tfc.gain_kind == GAIN_COMPUTED) {
        put_number(writer, factors, F_computed, tfc.reference);
        return;
    }
    struct value *signalled = put(writer, factors, F_signalled), *gains = put(writer, signalled, F_gains);
    if (tdd)
        put_number(writer, gains, F_tdd, tfc.beta_c);
    else
        write_bound(writer, gains ? put(writer, gains, F_fdd) : signalled, beta_bindings, &tfc);
    put_maybe(writer, signalled, F_referenceTfc, (struct maybe){tfc.reference >= 0, tfc.reference});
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

static struct value *put_values(struct writer *writer, struct value *parent)
{
    return put(writer, put(writer, parent, F_tfcs), F_values);
}

void write_uplink_tfcs(struct writer *writer, struct value *parent, tfc_list tfcs, bool tdd)
{
    if (!tfcs.count)
        return;
    struct value *list = put_list(writer, put_values(writer, parent), F_plain, tfcs.count);
    enum field form = form_of_tfcs(tfcs);
    for (size_t i = 0; i < tfcs.count; i++)
        write_gains(writer, add_ctfc(writer, list, form, tfcs.items[i].ctfc), tfcs.items[i], tdd);
}

static size_t tfci2_count(dsch_tfc_list tfcs)
{
    return tfcs.items[tfcs.count - 1].last_tfci2 + (size_t)1;
}

/* One item for each TFCI2. */
static void write_listed(struct writer *writer, struct value *parent, enum field field, dsch_tfc_list tfcs)
{
    struct value *list = put_list(writer, parent, field, tfci2_count(tfcs));
    enum field form = form_of_dsch_tfcs(tfcs);
    for (size_t tfci2 = 0, range = 0; tfci2 < tfci2_count(tfcs); tfci2++) {
        while (tfcs.items[range].last_tfci2 < tfci2)
            range++;
        add_ctfc(writer, list, form, tfcs.items[range].ctfc);
    }
}

static void write_dsch_part(struct writer *writer, struct value *choice, dsch_tfc_list tfcs)
{
    /* A range cannot end at 0. */
    if (!tfcs.items[0].last_tfci2 || tfcs.count > MAX_TFCI2_RANGES) {
        write_listed(writer, choice, F_listed, tfcs);
        return;
    }
    struct value *list = put_list(writer, choice, F_ranges, tfcs.count);
    enum field form = form_of_dsch_tfcs(tfcs);
    for (size_t i = 0; i < tfcs.count; i++)
        put_number(writer, add_ctfc(writer, list, form, tfcs.items[i].ctfc), F_maxTfci2, tfcs.items[i].last_tfci2);
}

void write_downlink_tfcs(struct writer *writer, struct value *parent, tfc_list tfcs, dsch_tfc_list dsch_tfcs)
{
    if (!tfcs.count)
        return;
    struct value *values = put_values(writer, parent), *list;
    if (dsch_tfcs.count) {
        struct value *split = put(writer, values, F_split);
        write_dsch_part(writer, put(writer, split, F_dsch), dsch_tfcs);
        list = put_list(writer, split, F_dch, tfcs.count);
    } else {
        list = put_list(writer, values, F_plain, tfcs.count);
    }
    enum field form = form_of_tfcs(tfcs);
    for (size_t i = 0; i < tfcs.count; i++)
        add_ctfc(writer, list, form, tfcs.items[i].ctfc);
}

void write_dsch_tfcs(struct writer *writer, struct value *parent, dsch_tfc_list tfcs)
{
    if (tfcs.count)
        write_listed(writer, put_values(writer, parent), F_plain, tfcs);
}
