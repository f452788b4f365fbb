/*
 * All records are converted in memory first, where they are small, since they share their configurations. The old
 * tables are then dropped and the new ones take their pages, so the file rarely grows, and the log holds only what is
 * new. SQLite writes nothing before the commit, and by then we know how much room that takes.
 */
#include "server/store/migration.h"

#include "base/log.h"
#include "server/state/config_pool.h"
#include "server/store/config_cache.h"
#include "server/store/format1.h"

enum {
    SPARE_PAGES = 8,           /* for the log's header, and the free list's first pages */
    LOG_INDEX_BLOCK = 1 << 15, /* SQLite's index of the log grows by this many bytes, */
    FRAMES_A_BLOCK = 4000,     /* for about this many frames */
    LARGEST_DISK_BLOCK = 1 << 16,
};

struct migration {
    struct record_reader *reader;
    struct record node;
    struct buffer contexts;  /* of struct record */
    struct arena kept;       /* what those records point to */
    struct config_pool pool; /* and their configurations */
    struct arena scratch;
};

static bool read_node(struct migration *migration, sqlite3 *handle, struct error *error)
{
    int64_t last_context;
    struct node_record node = {0};
    if (!sql_read_number(handle, "SELECT last_context FROM node", &last_context, error) ||
        !sql_read_number(handle, "SELECT frame FROM node", &node.frame, error))
        return false;
    node.last_context = (uint32_t)last_context;
    if (node.last_context != last_context)
        return FAIL(error, "it is damaged: it fails the integrity check");
    if (!node_record_pack(&node, &migration->kept, &migration->node))
        return FAIL(error, "out of memory");
    return record_restore(migration->reader, RECORD_NODE, &migration->node, error);
}

static bool keep_context(struct migration *migration, const struct record *record)
{
    struct record kept = *record;
    kept.message.data = arena_copy(&migration->kept, record->message.data, record->message.size);
    kept.configs = ARENA_ARRAY(&migration->kept, const struct radio_config *, record->config_count);
    if (!kept.message.data || !kept.configs)
        return false;
    for (size_t i = 0; i < record->config_count; i++) {
        kept.configs[i] = config_pool_share(&migration->pool, record->configs[i]);
        if (!kept.configs[i])
            return false;
    }
    return buffer_append(&migration->contexts, &kept, sizeof kept);
}

static bool read_context(sqlite3_stmt *row, void *arg, struct error *error)
{
    struct migration *migration = arg;
    uint32_t id = (uint32_t)sqlite3_column_int64(row, 0);
    struct bytes old = sql_column_bytes(row, 1);
    if (format1_checksum(id, old) != sqlite3_column_int64(row, 2))
        return FAIL(error, "it is damaged: context %u fails its checksum", id);

    arena_reset(&migration->scratch);
    struct record record;
    bool is_sound = format1_convert(old, &migration->scratch, &record) && record.id == id;
    for (size_t i = 0; is_sound && i < record.config_count; i++)
        is_sound = config_record_is_sound(record.configs[i], &migration->scratch);
    if (!is_sound && !migration->scratch.exhausted)
        return FAIL(error, "it is damaged: context %u cannot be read", id);
    if (!is_sound || !keep_context(migration, &record))
        return FAIL(error, "out of memory");
    return record_restore(migration->reader, RECORD_CONTEXT, &record, error);
}

static bool read_contexts(struct migration *migration, sqlite3 *handle, struct error *error)
{
    sqlite3_stmt *query;
    if (!sql_prepare(handle, &query, error, "SELECT id, record, checksum FROM contexts"))
        return false;
    bool read = sql_visit_rows(query, read_context, migration, error);
    sqlite3_finalize(query);
    return read;
}

static bool write_records(struct migration *migration, struct rows *rows, struct error *error)
{
    const struct record *contexts = (const struct record *)migration->contexts.data;
    struct config_cache cache = {0};
    struct buffer configs = {.limit = RECORD_ARENA_LIMIT};
    bool written =
        rows_change(rows, &(struct row_change){.kind = RECORD_NODE, .message = migration->node.message}, error);
    for (size_t i = 0; written && i < migration->contexts.size / sizeof *contexts; i++) {
        arena_reset(&migration->scratch);
        written =
            config_cache_pack_list(&cache, &contexts[i], &migration->scratch, &configs) || FAIL(error, "out of memory");
        struct row_change change = {RECORD_CONTEXT, contexts[i].id, contexts[i].message,
                                    .configs = buffer_bytes(&configs)};
        written = written && rows_change(rows, &change, error);
    }
    buffer_free(&configs);
    config_cache_free(&cache);
    return written;
}

/* How large the files must be to take the open transaction, and how much free room to ask the user for. */
static bool measure(sqlite3 *handle, struct state_sizes before, struct state_sizes *after, int64_t *needed_bytes,
                    struct error *error)
{
    int64_t page_size, pages, free_pages;
    if (!sql_read_number(handle, "PRAGMA page_size", &page_size, error) ||
        !sql_read_number(handle, "PRAGMA page_count", &pages, error) ||
        !sql_read_number(handle, "PRAGMA freelist_count", &free_pages, error))
        return false;
    /* A page of the free list names free pages in four octets each. We allow for it to be half full. */
    int64_t free_list_pages = free_pages / (page_size / 8);
    int64_t frames = pages - free_pages + free_list_pages + SPARE_PAGES;
    int64_t frame_size = page_size + SQLITE_LOG_FRAME_HEADER;
    after->file = MAX(before.file, pages * page_size);
    after->log = before.log + frames * frame_size;
    int64_t index_bytes = (after->log / frame_size / FRAMES_A_BLOCK + 1) * LOG_INDEX_BLOCK;
    *needed_bytes = after->file - before.file + after->log - before.log + index_bytes + LARGEST_DISK_BLOCK;
    return true;
}

static bool commit(struct database *database, struct error *error)
{
    struct state_sizes before, after;
    int64_t needed_bytes;
    if (!state_files_get_sizes(&database->files, &before, error) ||
        !measure(database->handle, before, &after, &needed_bytes, error))
        return false;
    bool lacks_room = !state_files_extend(&database->files, after);
    if (!lacks_room) {
        if (sql_execute(database->handle, error, "COMMIT"))
            return true;
        lacks_room = sql_lacks_room(database->handle);
    }
    state_files_cut_back(&database->files, before);
    if (lacks_room)
        error_set(error,
                  "the disk or quota is too full to upgrade it to format %d, which needs %lld KiB of free room. "
                  "The file is unchanged",
                  STATE_FORMAT_VERSION, (long long)(needed_bytes + 1023) / 1024);
    return false;
}

static bool rewrite(struct migration *migration, struct database *database, struct error *error)
{
    sqlite3 *handle = database->handle;
    bool committed = sql_execute(handle, error,
                                 "PRAGMA cache_spill = OFF; BEGIN IMMEDIATE;"
                                 "DROP TABLE contexts; DROP TABLE node; DROP TABLE IF EXISTS holdings") &&
                     database_create_tables(database, error) && write_records(migration, &database->rows, error) &&
                     commit(database, error);
    rows_end_transaction(&database->rows, committed);
    if (!committed) {
        sqlite3_exec(handle, "ROLLBACK", NULL, NULL, NULL);
        return false;
    }
    database->format = STATE_FORMAT_VERSION;
    log_info(NULL, "upgraded %s from format 1 to format %d, which older releases cannot read", database->files.path,
             STATE_FORMAT_VERSION);
    return sql_execute(handle, error, "PRAGMA cache_spill = ON");
}

bool migration_from_format1(struct database *database, struct record_reader *reader, struct error *error)
{
    struct migration migration = {.reader = reader,
                                  .contexts.limit = MAX_CONTEXT_ID * sizeof(struct record),
                                  .kept.limit = SIZE_MAX, /* it holds less than the restored contexts do */
                                  .scratch.limit = RECORD_ARENA_LIMIT};
    bool migrated = read_node(&migration, database->handle, error) &&
                    read_contexts(&migration, database->handle, error) && rewrite(&migration, database, error);
    buffer_free(&migration.contexts);
    arena_free(&migration.kept);
    config_pool_free(&migration.pool);
    arena_free(&migration.scratch);
    return migrated;
}
