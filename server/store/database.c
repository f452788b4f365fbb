#include "server/store/database.h"

#include <sqlite3.h>
#include <stdlib.h>

#include "server/store/files.h"
#include "server/store/record.h"

enum { APPLICATION_ID = 0x54464349 /* "TFCI" */, BUSY_TIMEOUT_MS = 1000 };

enum {
    LOG_SHARE = 4,          /* the log gets a quarter of max_bytes */
    LARGEST_LOG = 16 << 20, /* and at most this */
    LOG_FRAME_HEADER = 24,
    PAGES_A_CHANGE = 2, /* a leaf, and one more should it split */
    PAGES_A_COMMIT = 3, /* the header, the node's row and the free list */
    /* Below this max_bytes, a new file gets SQLite's smallest pages. */
    SMALL_FILE = 1 << 20,
    SMALL_PAGE = 512,
};

static const char schema[] =
    "CREATE TABLE contexts (id INTEGER PRIMARY KEY, record BLOB NOT NULL, checksum INTEGER NOT NULL);"
    "CREATE TABLE node (last_context INTEGER NOT NULL, frame INTEGER NOT NULL);"
    "INSERT INTO node VALUES (0, 0);";
static const char holdings_schema[] =
    "CREATE TABLE IF NOT EXISTS holdings (id INTEGER PRIMARY KEY, record BLOB NOT NULL, checksum INTEGER NOT NULL)";

static const struct {
    const char *noun, *read, *put, *remove;
} tables[RECORD_KIND_COUNT] = {
    [RECORD_HOLDING] = {"holding", "SELECT id, record, checksum FROM holdings",
                        "REPLACE INTO holdings VALUES (?, ?, ?)", "DELETE FROM holdings WHERE id = ?"},
    [RECORD_CONTEXT] = {"context", "SELECT id, record, checksum FROM contexts",
                        "REPLACE INTO contexts VALUES (?, ?, ?)", "DELETE FROM contexts WHERE id = ?"},
};

struct database {
    struct state_files files;
    sqlite3 *handle;
    sqlite3_stmt *put[RECORD_KIND_COUNT], *remove[RECORD_KIND_COUNT], *note, *count_pages;
    int64_t page_size, pages;
    int64_t max_file_bytes, max_log_bytes; /* 0 for no limit */
    bool must_fit;                         /* so far, all of this transaction must */
    bool failed;
    struct error failure;
};

static bool fail_by_sqlite(sqlite3 *handle, struct error *error)
{
    int code = sqlite3_errcode(handle) & 0xff;
    if (code == SQLITE_CORRUPT || code == SQLITE_NOTADB || code == SQLITE_ERROR)
        return FAIL(error, "it is damaged, or not a state file: %s", sqlite3_errmsg(handle));
    if (code == SQLITE_BUSY || code == SQLITE_PROTOCOL)
        return FAIL(error, "it is locked. Close the program that has it open; or, if it is on a network file system "
                           "such as NFS, where SQLite's locks do not work, put it on a local disk");
    bool lacks_room = code == SQLITE_FULL ||
                      ((code == SQLITE_IOERR || code == SQLITE_CANTOPEN) &&
                       state_files_lack_room(sqlite3_db_filename(handle, "main"), sqlite3_system_errno(handle)));
    return FAIL(error, "%s", lacks_room ? state_files_disk_is_full : sqlite3_errmsg(handle));
}

static sqlite3_stmt *first_row(sqlite3 *handle, const char *sql, struct error *error)
{
    sqlite3_stmt *query = NULL;
    if (sqlite3_prepare_v2(handle, sql, -1, &query, NULL) == SQLITE_OK && sqlite3_step(query) == SQLITE_ROW)
        return query;
    fail_by_sqlite(handle, error);
    sqlite3_finalize(query);
    return NULL;
}

static bool read_number(sqlite3 *handle, const char *sql, int64_t *number, struct error *error)
{
    sqlite3_stmt *row = first_row(handle, sql, error);
    *number = row ? sqlite3_column_int64(row, 0) : 0;
    sqlite3_finalize(row);
    return row != NULL;
}

static bool read_records(sqlite3 *handle, enum record_kind kind, record_visitor *visit, void *arg, struct error *error)
{
    sqlite3_stmt *rows;
    if (sqlite3_prepare_v2(handle, tables[kind].read, -1, &rows, NULL) != SQLITE_OK)
        return fail_by_sqlite(handle, error);
    int status = SQLITE_ROW;
    bool sound = true;
    while (sound && (status = sqlite3_step(rows)) == SQLITE_ROW) {
        uint32_t id = (uint32_t)sqlite3_column_int64(rows, 0);
        struct bytes record = {.data = sqlite3_column_blob(rows, 1)};
        record.size = sqlite3_column_bytes(rows, 1);
        sound = record_checksum(id, record) == sqlite3_column_int64(rows, 2)
                    ? visit(kind, id, record, arg, error)
                    : FAIL(error, "it is damaged: %s %u fails its checksum", tables[kind].noun, id);
    }
    sound = sound && (status == SQLITE_DONE || fail_by_sqlite(handle, error));
    sqlite3_finalize(rows);
    return sound;
}

static bool read_all(sqlite3 *handle, bool *is_new, struct node_record *node, record_visitor *visit, void *arg,
                     struct error *error)
{
    int64_t application, version, table_count, faults, last_context, has_holdings;
    if (!read_number(handle, "PRAGMA application_id", &application, error) ||
        !read_number(handle, "PRAGMA user_version", &version, error) ||
        !read_number(handle, "SELECT count(*) FROM sqlite_schema", &table_count, error))
        return false;
    *is_new = !application && !version && !table_count;
    if (*is_new)
        return true;
    if (application != APPLICATION_ID)
        return FAIL(error, "it is an SQLite file, but not a state file of tfcid");
    if (version != STATE_FORMAT_VERSION)
        return FAIL(error, "it has format version %lld, and this tfcid reads only %d; use a newer one",
                    (long long)version, STATE_FORMAT_VERSION);
    if (!read_number(handle, "SELECT count(*) FROM pragma_quick_check WHERE quick_check != 'ok'", &faults, error) ||
        !read_number(handle, "SELECT last_context FROM node", &last_context, error) ||
        !read_number(handle, "SELECT frame FROM node", &node->frame, error))
        return false;
    if (faults || last_context < 0 || last_context > MAX_CONTEXT_ID || node->frame < 0 || node->frame > INT64_MAX / 2)
        return FAIL(error, "it is damaged: it fails the integrity check");
    node->last_context = (uint32_t)last_context;
    return read_number(handle, "SELECT count(*) FROM sqlite_schema WHERE name = 'holdings'", &has_holdings, error) &&
           (!has_holdings || read_records(handle, RECORD_HOLDING, visit, arg, error)) &&
           read_records(handle, RECORD_CONTEXT, visit, arg, error);
}

static bool execute(sqlite3 *handle, const char *sql, struct error *error)
{
    return (sql && sqlite3_exec(handle, sql, NULL, NULL, NULL) == SQLITE_OK) || fail_by_sqlite(handle, error);
}

static bool set_pragma(sqlite3 *handle, const char *name, int64_t value, struct error *error)
{
    char sql[80];
    sqlite3_snprintf(sizeof sql, sql, "PRAGMA %s = %lld", name, (long long)value);
    return execute(handle, sql, error);
}

/* The log is folded into the file at half of this size, and cut back to it. */
static bool keep_log_within(struct database *database, int64_t bytes, struct error *error)
{
    int64_t frames = bytes / (database->page_size + LOG_FRAME_HEADER);
    return set_pragma(database->handle, "wal_autocheckpoint", MAX(frames / 2, 1), error) &&
           set_pragma(database->handle, "journal_size_limit", bytes, error);
}

static int64_t log_reserve(const struct database *database)
{
    return database->max_log_bytes ? MIN(database->max_log_bytes, STATE_LOG_RESERVE) : STATE_LOG_RESERVE;
}

static bool create_tables(sqlite3 *handle, bool is_new, struct error *error)
{
    if (!is_new)
        return execute(handle, holdings_schema, error);
    return execute(handle, "BEGIN", error) && set_pragma(handle, "application_id", APPLICATION_ID, error) &&
           set_pragma(handle, "user_version", STATE_FORMAT_VERSION, error) && execute(handle, schema, error) &&
           execute(handle, holdings_schema, error) && execute(handle, "COMMIT", error);
}

static bool prepare(sqlite3 *handle, const char *sql, sqlite3_stmt **statement, struct error *error)
{
    return sqlite3_prepare_v2(handle, sql, -1, statement, NULL) == SQLITE_OK || fail_by_sqlite(handle, error);
}

static bool prepare_to_write(struct database *database, bool is_new, int64_t max_bytes, struct error *error)
{
    sqlite3 *handle = database->handle;
    bool is_small = is_new && max_bytes && max_bytes < SMALL_FILE;
    if ((is_small && !set_pragma(handle, "page_size", SMALL_PAGE, error)) ||
        !execute(handle, "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL", error) ||
        !create_tables(handle, is_new, error) ||
        !read_number(handle, "PRAGMA page_size", &database->page_size, error) ||
        !read_number(handle, "PRAGMA page_count", &database->pages, error))
        return false;
    if (max_bytes) {
        database->max_log_bytes = MAX(MIN(max_bytes / LOG_SHARE, LARGEST_LOG), 1);
        database->max_file_bytes = MAX(max_bytes - database->max_log_bytes, 1);
        if (!keep_log_within(database, database->max_log_bytes, error))
            return false;
    }
    sqlite3_wal_checkpoint_v2(handle, NULL, SQLITE_CHECKPOINT_RESTART, NULL, NULL);
    state_files_reserve_log(&database->files, log_reserve(database));

    for (enum record_kind kind = RECORD_NONE + 1; kind < RECORD_KIND_COUNT; kind++)
        if (!prepare(handle, tables[kind].put, &database->put[kind], error) ||
            !prepare(handle, tables[kind].remove, &database->remove[kind], error))
            return false;
    return prepare(handle, "UPDATE node SET last_context = ?, frame = ?", &database->note, error) &&
           prepare(handle, "PRAGMA page_count", &database->count_pages, error);
}

static bool open_file(struct database *database, const char *path, struct error *error)
{
    if (!state_files_open(&database->files, path, error))
        return false;
    int status = sqlite3_open_v2(database->files.path, &database->handle, SQLITE_OPEN_READWRITE, NULL);
    if (status != SQLITE_OK)
        return FAIL(error, "%s", sqlite3_errstr(status));
    /* Closing would otherwise fold the log into a file that we then refuse. */
    sqlite3_db_config(database->handle, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 1, NULL);
    sqlite3_busy_timeout(database->handle, BUSY_TIMEOUT_MS);
    return true;
}

struct database *database_open(const char *path, int64_t max_bytes, struct node_record *node, record_visitor *visit,
                               void *arg, struct error *error)
{
    struct database *database = calloc(1, sizeof *database);
    bool is_new = false;
    *node = (struct node_record){0};
    error_set(error, "out of memory");
    if (database && open_file(database, path, error) && read_all(database->handle, &is_new, node, visit, arg, error) &&
        prepare_to_write(database, is_new, max_bytes, error)) {
        sqlite3_db_config(database->handle, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 0, NULL);
        return database;
    }
    database_close(database);
    error_prefix(error, "state.path: cannot use %s", path);
    return NULL;
}

void database_close(struct database *database)
{
    if (!database)
        return;
    for (enum record_kind kind = 0; kind < RECORD_KIND_COUNT; kind++) {
        sqlite3_finalize(database->put[kind]);
        sqlite3_finalize(database->remove[kind]);
    }
    sqlite3_finalize(database->note);
    sqlite3_finalize(database->count_pages);
    sqlite3_close(database->handle);
    state_files_close(&database->files);
    free(database);
}

static void check(struct database *database, bool succeeded)
{
    if (!succeeded && !database->failed)
        fail_by_sqlite(database->handle, &database->failure);
    database->failed |= !succeeded;
}

/* After a failure SQLite may have rolled back already, and a further statement would then commit by itself. */
static void run(struct database *database, sqlite3_stmt *statement)
{
    check(database, !database->failed && sqlite3_step(statement) == SQLITE_DONE);
    sqlite3_reset(statement);
}

bool database_log_has_room(const struct database *database, size_t changes, size_t record_bytes)
{
    int64_t pages = PAGES_A_COMMIT + PAGES_A_CHANGE * (int64_t)changes + (int64_t)record_bytes / database->page_size;
    return !database->max_log_bytes || pages * (database->page_size + LOG_FRAME_HEADER) <= database->max_log_bytes / 2;
}

void database_begin(struct database *database)
{
    database->must_fit = true;
    database->failed = !state_files_are_in_place(&database->files, &database->failure);
    check(database,
          !database->failed && sqlite3_exec(database->handle, "BEGIN IMMEDIATE", NULL, NULL, NULL) == SQLITE_OK);
}

void database_put(struct database *database, const struct record_change *change)
{
    if (change->kind == RECORD_NONE)
        return;
    struct bytes record = change->record;
    sqlite3_stmt *statement = record.size ? database->put[change->kind] : database->remove[change->kind];
    sqlite3_bind_int64(statement, 1, change->id);
    if (record.size) {
        sqlite3_bind_blob64(statement, 2, record.data, record.size, SQLITE_STATIC);
        sqlite3_bind_int64(statement, 3, record_checksum(change->id, record));
        database->must_fit &= change->must_fit;
    }
    run(database, statement);
}

/*
 * New pages get their room in the file before they go into the log. The log can then always be folded in and used
 * again, however full the disk is. Returns the number of pages that the transaction leaves.
 */
static int64_t make_room(struct database *database)
{
    check(database, !database->failed && sqlite3_step(database->count_pages) == SQLITE_ROW);
    int64_t pages = database->failed ? 0 : sqlite3_column_int64(database->count_pages, 0);
    sqlite3_reset(database->count_pages);
    if (pages <= database->pages)
        return pages;
    int64_t bytes = pages * database->page_size;
    if (database->max_file_bytes && bytes > database->max_file_bytes && !database->must_fit) {
        error_set(&database->failure, "the file has reached state.max_bytes; delete links, or raise it");
        database->failed = true;
        return pages;
    }
    /* The log's reserve comes first, should the disk have been too full for it at the start. */
    state_files_reserve_log(&database->files, log_reserve(database));
    database->failed =
        !state_files_grow(&database->files, database->pages * database->page_size, bytes, &database->failure);
    return pages;
}

bool database_commit(struct database *database, struct node_record node, struct error *error)
{
    sqlite3_bind_int64(database->note, 1, node.last_context);
    sqlite3_bind_int64(database->note, 2, node.frame);
    run(database, database->note);
    int64_t pages = make_room(database);
    check(database, !database->failed && sqlite3_exec(database->handle, "COMMIT", NULL, NULL, NULL) == SQLITE_OK);
    if (!database->failed) {
        database->pages = pages;
        return true;
    }
    *error = database->failure;
    sqlite3_exec(database->handle, "ROLLBACK", NULL, NULL, NULL);
    /* The next attempt starts the log afresh. Where the disk is short, the log leaves the rest of it to the file. */
    sqlite3_wal_checkpoint_v2(database->handle, NULL, SQLITE_CHECKPOINT_RESTART, NULL, NULL);
    if (!database->max_log_bytes)
        keep_log_within(database, STATE_LOG_RESERVE, &(struct error){0});
    return false;
}
