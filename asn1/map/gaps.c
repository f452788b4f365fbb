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

enum { DEACTIVATE };

static void read_pattern(struct arena *arena, const struct value *item, void *pattern)
{
    (void)arena;
    read_bound(item, pattern_bindings, pattern);
}

static void read_start(struct arena *arena, const struct value *item, void *start)
{
    (void)arena;
    read_bound(item, start_bindings, start);
}

void read_gaps(struct arena *arena, const struct value *body, struct request *request)
{
    const struct value *active = get(body, F_activePatterns);
    READ_LIST(arena, get(body, F_gapPatterns), read_pattern, request->change.gap_patterns);
    READ_LIST(arena, get(active, F_patterns), read_start, request->gaps.starts);
    request->gaps.present = active != NULL;
    request->gaps.change_cfn = (uint8_t)number_of(active, F_changeCfn);
    request->stops_compressed_mode = maybe_is(maybe_of(body, F_compressedMode), DEACTIVATE);
}

void write_gaps(struct writer *writer, struct value *body, const struct request *request)
{
    gap_pattern_list patterns = request->change.gap_patterns;
    struct value *list = put_list(writer, body, F_gapPatterns, patterns.count);
    for (size_t i = 0; i < patterns.count; i++)
        write_bound(writer, add_item(writer, list), pattern_bindings, &patterns.items[i]);
    if (patterns.count && request->header.tdd)
        needed(writer, list, "gap patterns");
    if (request->stops_compressed_mode)
        put_number(writer, body, F_compressedMode, DEACTIVATE);

    if (!request->gaps.present && !is_mandatory(writer, body, F_activePatterns))
        return;
    struct value *active = put(writer, body, F_activePatterns);
    put_number(writer, active, F_changeCfn, request->gaps.change_cfn);
    list = put_list(writer, active, F_patterns, request->gaps.starts.count);
    for (size_t i = 0; i < request->gaps.starts.count; i++)
        write_bound(writer, add_item(writer, list), start_bindings, &request->gaps.starts.items[i]);
}
