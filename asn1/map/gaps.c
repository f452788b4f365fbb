/* Compressed mode: gap pattern sequences (TS 25.433 9.2.2.53A), and which of them run (9.2.2.A). */
#include "asn1/map/map.h"

static const struct binding pattern_bindings[] = {
    BIND(F_tgpsi, struct gap_pattern, tgpsi, 0),
    BIND(F_tgsn, struct gap_pattern, tgsn, 0),
    BIND(F_tgl1, struct gap_pattern, tgl1, 0),
    BIND(F_tgl2, struct gap_pattern, tgl2, 0),
    BIND(F_tgd, struct gap_pattern, tgd, 0),
    BIND(F_tgpl1, struct gap_pattern, tgpl1, 0),
    BIND(F_tgpl2, struct gap_pattern, tgpl2, 0),
    BIND(F_direction, struct gap_pattern, direction, 0),
    BIND(F_dlMethod, struct gap_pattern, dl_method, 0),
    BIND(F_ulMethod, struct gap_pattern, ul_method, 0),
    BIND(F_dlFrameType, struct gap_pattern, frame_type, 0),
    BIND(F_deltaSir1, struct gap_pattern, delta_sir1, 0),
    BIND(F_deltaSirAfter1, struct gap_pattern, delta_sir_after1, 0),
    BIND(F_deltaSir2, struct gap_pattern, delta_sir2, 0),
    BIND(F_deltaSirAfter2, struct gap_pattern, delta_sir_after2, 0),
    {0},
};

static const struct binding start_bindings[] = {
    BIND(F_tgpsi, struct gap_start, tgpsi, 0),
    BIND(F_tgprc, struct gap_start, tgprc, 0),
    BIND(F_tgcfn, struct gap_start, tgcfn, 0),
    {0},
};

static void read_pattern(struct arena *arena, const struct value *item, void *pattern)
{
    (void)arena;
    reader_bound(item, pattern_bindings, pattern);
}

static void read_start(struct arena *arena, const struct value *item, void *start)
{
    (void)arena;
    reader_bound(item, start_bindings, start);
}

void gaps_read_patterns(struct arena *arena, const struct value *body, gap_pattern_list *patterns)
{
    READER_LIST(arena, reader_get(body, F_gapPatterns), read_pattern, *patterns);
}

void gaps_read_activation(struct arena *arena, const struct value *body, struct gap_activation *gaps)
{
    const struct value *active = reader_get(body, F_activePatterns);
    READER_LIST(arena, reader_get(active, F_patterns), read_start, gaps->starts);
    gaps->present = active != NULL;
    gaps->change_cfn = (uint8_t)reader_number(active, F_changeCfn);
}

void gaps_write_patterns(struct builder *builder, struct value *body, gap_pattern_list patterns)
{
    if (!patterns.count)
        return;
    struct value *list =
        builder_require(builder, builder_list(builder, body, F_gapPatterns, patterns.count), "gap patterns");
    for (size_t i = 0; i < patterns.count; i++)
        builder_bound(builder, builder_add_item(builder, list), pattern_bindings, &patterns.items[i]);
}

void gaps_write_activation(struct builder *builder, struct value *body, const struct gap_activation *gaps)
{
    if (!gaps->present && !builder_is_mandatory(builder, body, F_activePatterns))
        return;
    struct value *active = builder_put(builder, body, F_activePatterns);
    builder_number(builder, active, F_changeCfn, gaps->change_cfn);
    struct value *list = builder_list(builder, active, F_patterns, gaps->starts.count);
    for (size_t i = 0; i < gaps->starts.count; i++)
        builder_bound(builder, builder_add_item(builder, list), start_bindings, &gaps->starts.items[i]);
}
