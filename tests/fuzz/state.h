/* What the fuzzers of the state file's readers share. A context that a reader accepts must be usable, and storable. */
#pragma once

#include "server/procedures/procedures.h"
#include "server/store/record.h"
#include "tests/fuzz/fuzz.h"

static const struct node_b_address fuzz_node_b = {.name = "node-b"};
static const struct cells fuzz_cells = {.node_bs = {&fuzz_node_b, 1}};

static bool fuzz_use_context(struct context *draft, bool had_node_bs, void *arena, struct error *error)
{
    (void)had_node_bs, (void)error;
    tick_next_for_context(draft, draft->changed_at);
    for (const struct link *link = draft->links; link < draft->links + draft->link_count; link++)
        REQUIRE(link_state_at(draft, link, draft->changed_at).config);
    struct record record;
    REQUIRE(context_record_pack(draft, &fuzz_cells, arena, &record));
    const struct context *again = context_record_unpack(&record, &fuzz_cells, arena, &(bool){0});
    REQUIRE(again && context_record_is_sound(again));
    return true;
}

static bool fuzz_use_node(const struct node_record *node, void *arg, struct error *error)
{
    (void)arg, (void)error;
    REQUIRE(node->frame >= 0);
    return true;
}

static bool fuzz_use_cell(struct cell_state *draft, void *arg, struct error *error)
{
    (void)arg, (void)error;
    struct cell_state *frozen = cell_state_freeze(draft);
    REQUIRE(frozen && shape_equal(&cell_state_shape, frozen, draft));
    free(frozen);
    return true;
}

static bool fuzz_use_holding(const struct holding *holding, void *arg, struct error *error)
{
    (void)arg, (void)error;
    for (size_t i = 0; i < holding->count; i++)
        fuzz_touch((const uint8_t *)holding->node_bs[i], strlen(holding->node_bs[i]));
    return true;
}

static void fuzz_restore(enum record_kind kind, const struct record *record, struct arena *arena)
{
    for (size_t i = 0; i < record->config_count; i++)
        if (!config_record_is_sound(record->configs[i], arena))
            return;
    struct store_visitor visitor = {fuzz_use_node, fuzz_use_cell, fuzz_use_holding, fuzz_use_context, arena};
    struct record_reader reader = {.visitor = &visitor, .cells = &fuzz_cells, .arena.limit = RECORD_ARENA_LIMIT};
    struct error error;
    REQUIRE(record_restore(&reader, kind, record, &error) || error.text[0]);
    record_reader_free(&reader);
}
