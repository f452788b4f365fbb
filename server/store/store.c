#include "server/store/store.h"

#include <stdlib.h>

#include "server/store/config_cache.h"
#include "server/store/migration.h"
#include "server/store/writer.h"

struct store {
    const struct cells *cells;
    struct writer *writer;
    struct config_cache config_cache;
    /* These two hold one record on its way to the writer. */
    struct arena arena;
    struct buffer configs;
};

static bool read_file(struct database *database, const struct cells *cells, const struct store_visitor *visitor,
                      struct error *error)
{
    if (!database->format)
        return visitor->node(&(struct node_record){0}, visitor->arg, error);
    struct record_reader reader = {.visitor = visitor, .cells = cells, .arena.limit = RECORD_ARENA_LIMIT};
    bool read = database->format == 1 ? migration_from_format1(database, &reader, error)
                                      : rows_read(&database->rows, database->handle, &reader, error);
    record_reader_free(&reader);
    return read;
}

struct store *store_open(const struct store_options *options, const struct store_visitor *visitor, struct error *error)
{
    struct database *database = database_open(options->path, error);
    if (!database || !read_file(database, options->cells, visitor, error) ||
        !database_start_writing(database, options->max_bytes, error)) {
        database_close(database);
        error_prefix(error, "state.path: cannot use %s", options->path);
        return NULL;
    }
    struct writer *writer = writer_new(options, database, error);
    if (!writer)
        return NULL;
    struct store *store = malloc(sizeof *store);
    if (!store) {
        writer_free(writer);
        error_set(error, "out of memory");
        return NULL;
    }
    *store = (struct store){.cells = options->cells,
                            .writer = writer,
                            .arena.limit = RECORD_ARENA_LIMIT,
                            .configs.limit = RECORD_ARENA_LIMIT};
    return store;
}

void store_close(struct store *store)
{
    if (!store)
        return;
    writer_free(store->writer);
    config_cache_free(&store->config_cache);
    arena_free(&store->arena);
    buffer_free(&store->configs);
    free(store);
}

static bool put_record(struct store *store, enum record_kind kind, const struct record *record, bool must_fit,
                       store_done *done, void *arg)
{
    if (!config_cache_pack_list(&store->config_cache, record, &store->arena, &store->configs))
        return false;
    struct row_change change = {.kind = kind,
                                .id = record->id,
                                .message = record->message,
                                .configs = buffer_bytes(&store->configs),
                                .must_fit = must_fit};
    return writer_put(store->writer, &change, done, arg);
}

static bool delete_record(struct store *store, enum record_kind kind, uint32_t id, store_done *done, void *arg)
{
    return writer_put(store->writer, &(struct row_change){.kind = kind, .id = id, .deletes = true}, done, arg);
}

bool store_put_context(struct store *store, uint32_t id, const struct context *context, bool must_fit, store_done *done,
                       void *arg)
{
    if (!context)
        return delete_record(store, RECORD_CONTEXT, id, done, arg);
    arena_reset(&store->arena);
    struct record record;
    return context_record_pack(context, store->cells, &store->arena, &record) &&
           put_record(store, RECORD_CONTEXT, &record, must_fit, done, arg);
}

bool store_put_cell(struct store *store, uint32_t id, const struct cell_state *cell, bool must_fit, store_done *done,
                    void *arg)
{
    if (!cell)
        return delete_record(store, RECORD_CELL, id, done, arg);
    arena_reset(&store->arena);
    struct record record;
    return cell_record_pack(cell, &store->arena, &record) &&
           put_record(store, RECORD_CELL, &record, must_fit, done, arg);
}

bool store_put_holding(struct store *store, const struct holding *holding, store_done *done, void *arg)
{
    if (!holding->count)
        return delete_record(store, RECORD_HOLDING, holding->context, done, arg);
    arena_reset(&store->arena);
    struct record record;
    return holding_record_pack(holding, &store->arena, &record) &&
           put_record(store, RECORD_HOLDING, &record, false, done, arg);
}

bool store_put_node(struct store *store, store_done *done, void *arg)
{
    return writer_put(store->writer, &(struct row_change){.kind = RECORD_NODE}, done, arg);
}

struct store_counters store_counters(const struct store *store)
{
    return store ? writer_counters(store->writer) : (struct store_counters){0};
}
