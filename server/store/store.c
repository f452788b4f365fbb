#include "server/store/store.h"

#include <stdlib.h>
#include <string.h>

#include "server/store/record.h"
#include "server/store/writer.h"

enum { LARGEST_RECORD = 1 << 28 };

struct store {
    const struct cells *cells;
    struct writer *writer;
    struct buffer record;
};

struct reading {
    const struct store_visitor *visitor;
    const struct cells *cells;
    struct arena arena;
    struct node_record node;
    bool has_told_node;
};

static bool tell_node(struct reading *reading, struct error *error)
{
    if (reading->has_told_node)
        return true;
    reading->has_told_node = true;
    return reading->visitor->node(&reading->node, reading->visitor->arg, error);
}

static bool read_holding(const struct store_visitor *visitor, uint32_t id, struct bytes record, struct error *error)
{
    const char *names[MAX_NODE_BS];
    struct holding holding = {.context = id, .node_bs = names};
    size_t start = 0;
    for (size_t i = 0; i < record.size && holding.count < MAX_NODE_BS; i++) {
        if (record.data[i])
            continue;
        names[holding.count++] = (const char *)record.data + start;
        start = i + 1;
    }
    return visitor->holding(&holding, visitor->arg, error);
}

static bool read_record(enum record_kind kind, uint32_t id, struct bytes record, void *arg, struct error *error)
{
    struct reading *reading = arg;
    if (!tell_node(reading, error))
        return false;
    if (kind == RECORD_HOLDING)
        return read_holding(reading->visitor, id, record, error);
    arena_reset(&reading->arena);
    bool had_node_bs;
    struct context *draft = record_read(record, reading->cells, &reading->arena, &had_node_bs);
    if (!draft || draft->id != id)
        return FAIL(error, "it is damaged: context %u cannot be read", id);
    return reading->visitor->context(draft, had_node_bs, reading->visitor->arg, error);
}

struct store *store_open(const struct store_options *options, const struct store_visitor *visitor, struct error *error)
{
    struct store *store = malloc(sizeof *store);
    if (!store) {
        error_set(error, "out of memory");
        return NULL;
    }
    *store = (struct store){.cells = options->cells, .record.limit = LARGEST_RECORD};
    struct reading reading = {.visitor = visitor, .cells = options->cells, .arena.limit = LARGEST_RECORD};
    struct database *database =
        database_open(options->path, options->max_bytes, &reading.node, read_record, &reading, error);
    arena_free(&reading.arena);
    if (database)
        store->writer = writer_new(options, database, error);
    if (store->writer && tell_node(&reading, error))
        return store;
    store_close(store);
    return NULL;
}

void store_close(struct store *store)
{
    if (!store)
        return;
    writer_free(store->writer);
    buffer_free(&store->record);
    free(store);
}

bool store_put_context(struct store *store, uint32_t id, const struct context *context, bool must_fit, store_done *done,
                       void *arg)
{
    buffer_clear(&store->record);
    if (context && !record_write(context, store->cells, &store->record))
        return false;
    struct record_change change = {RECORD_CONTEXT, id, buffer_bytes(&store->record), must_fit};
    return writer_put(store->writer, &change, done, arg);
}

bool store_put_holding(struct store *store, const struct holding *holding, store_done *done, void *arg)
{
    buffer_clear(&store->record);
    for (size_t i = 0; i < holding->count; i++)
        buffer_append(&store->record, holding->node_bs[i], strlen(holding->node_bs[i]) + 1);
    struct record_change change = {RECORD_HOLDING, holding->context, buffer_bytes(&store->record), false};
    return !store->record.failed && writer_put(store->writer, &change, done, arg);
}

bool store_put_node(struct store *store, store_done *done, void *arg)
{
    return writer_put(store->writer, &(struct record_change){.kind = RECORD_NONE}, done, arg);
}

struct store_counters store_counters(const struct store *store)
{
    return store ? writer_counters(store->writer) : (struct store_counters){0};
}
