#include "server/store/database.h"

#include <stdlib.h>

enum { APPLICATION_ID = 0x54464349 /* "TFCI" */, BUSY_TIMEOUT_MS = 1000 };

enum {
    LOG_SHARE = 4,          /* the log gets a quarter of max_bytes */
    LARGEST_LOG = 16 << 20, /* and at most this */
    PAGES_A_CHANGE = 2,     /* a leaf, and one more should it split */
    PAGES_A_COMMIT = 3,     /* the header, the node's row and the free list */
    /* Below this max_bytes, a new file gets SQLite's smallest pages. */
    SMALL_FILE = 1 << 20,
    SMALL_PAGE = 512,
};

/* ---- Opening ---- */

static bool connect_to_file(struct database *database, struct error *error)
{
    int status =
        sqlite3_open_v2(database->files.path, &database->handle, SQLITE_OPEN_READWRITE | SQLITE_OPEN_NOMUTEX, NULL);
    if (status != SQLITE_OK)
        return FAIL(error, "%s", sqlite3_errstr(status));
    /* Closing would otherwise fold the log into a file that we then refuse. */
    sqlite3_db_config(database->handle, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 1, NULL);
    sqlite3_busy_timeout(database->handle, BUSY_TIMEOUT_MS);
    return true;
}

/*
 * SQLite keeps the log's index in a third file. If the disk has no room even for that, an exclusive connection keeps
 * it in memory, so that we can still read the file and say how much room it needs.
 */
static bool connect_on_any_disk(struct database *database, struct error *error)
{
    if (!connect_to_file(database, error))
        return false;
    if (sql_execute(database->handle, error, "PRAGMA user_version"))
        return true;
    if (!sql_lacks_room(database->handle))
        return false;
    sqlite3_close(database->handle);
    return connect_to_file(database, error) && sql_execute(database->handle, error, "PRAGMA locking_mode = EXCLUSIVE");
}

static bool check_file(struct database *database, struct error *error)
{
    sqlite3 *handle = database->handle;
    int64_t application, table_count, faults;
    if (!sql_read_number(handle, "PRAGMA application_id", &application, error) ||
        !sql_read_number(handle, "PRAGMA user_version", &database->format, error) ||
        !sql_read_number(handle, "SELECT count(*) FROM sqlite_schema", &table_count, error))
        return false;
    if (!application && !database->format && !table_count)
        return true;
    if (application != APPLICATION_ID || database->format < 1)
        return FAIL(error, "it is an SQLite file, but not a state file of tfcid");
    if (database->format > STATE_FORMAT_VERSION)
        return FAIL(error,
                    "it has format version %lld, and this tfcid reads only up to %d; use a newer tfcid, or a copy of "
                    "the file from before its upgrade",
                    (long long)database->format, STATE_FORMAT_VERSION);
    if (!sql_read_number(handle, "SELECT count(*) FROM pragma_quick_check WHERE quick_check != 'ok'", &faults, error))
        return false;
    return !faults || FAIL(error, "it is damaged: it fails the integrity check");
}

struct database *database_open(const char *path, struct error *error)
{
    struct database *database = calloc(1, sizeof *database);
    if (!database) {
        error_set(error, "out of memory");
        return NULL;
    }
    /* Debian's SQLite overwrites freed pages by default, so that to free room would take as much room in the log. */
    if (state_files_open(&database->files, path, error) && connect_on_any_disk(database, error) &&
        check_file(database, error) &&
        sql_execute(database->handle, error,
                    "PRAGMA secure_delete = FAST; PRAGMA temp_store = MEMORY; PRAGMA synchronous = FULL"))
        return database;
    database_close(database);
    return NULL;
}

void database_close(struct database *database)
{
    if (!database)
        return;
    rows_free(&database->rows);
    sqlite3_finalize(database->count_pages);
    sqlite3_close(database->handle);
    state_files_close(&database->files);
    free(database);
}

bool database_create_tables(struct database *database, struct error *error)
{
    sqlite3 *handle = database->handle;
    /* An empty message is a node record in which all is 0. */
    return sql_execute(handle, error, "PRAGMA application_id = %d; PRAGMA user_version = %d", APPLICATION_ID,
                       STATE_FORMAT_VERSION) &&
           rows_create_tables(handle, error) && rows_prepare(&database->rows, handle, error) &&
           rows_change(&database->rows, &(struct row_change){.kind = RECORD_NODE}, error);
}

/* The log is folded into the file at half of this size, and cut back to it. */
static bool keep_log_within(struct database *database, int64_t bytes, struct error *error)
{
    long long frames = bytes / (database->page_size + SQLITE_LOG_FRAME_HEADER);
    return sql_execute(database->handle, error, "PRAGMA wal_autocheckpoint = %lld; PRAGMA journal_size_limit = %lld",
                       MAX(frames / 2, 1), (long long)bytes);
}

static int64_t log_reserve(const struct database *database)
{
    return database->max_log_bytes ? MIN(database->max_log_bytes, STATE_LOG_RESERVE) : STATE_LOG_RESERVE;
}

static void restart_log(struct database *database)
{
    sqlite3_wal_checkpoint_v2(database->handle, NULL, SQLITE_CHECKPOINT_RESTART, NULL, NULL);
}

/*
 * A file can be larger than its share of `max_bytes` after a migration, or when the limit has been lowered. If its
 * free pages are the reason, they are given back. Should that fail, the file works as it is.
 */
static void shrink_to_limit(struct database *database)
{
    sqlite3 *handle = database->handle;
    struct error ignored;
    int64_t pages, free_pages;
    int64_t max_pages = database->max_file_bytes / database->page_size;
    if (!sql_read_number(handle, "PRAGMA page_count", &pages, &ignored) ||
        !sql_read_number(handle, "PRAGMA freelist_count", &free_pages, &ignored))
        return;
    if (pages <= max_pages || pages - free_pages > max_pages)
        return;
    restart_log(database);
    sql_execute(handle, &ignored, "VACUUM");
    sqlite3_wal_checkpoint_v2(handle, NULL, SQLITE_CHECKPOINT_TRUNCATE, NULL, NULL);
}

static bool create_file(struct database *database, int64_t max_bytes, struct error *error)
{
    sqlite3 *handle = database->handle;
    if (max_bytes && max_bytes < SMALL_FILE && !sql_execute(handle, error, "PRAGMA page_size = %d", SMALL_PAGE))
        return false;
    return sql_execute(handle, error, "PRAGMA journal_mode = WAL; BEGIN") && database_create_tables(database, error) &&
           sql_execute(handle, error, "COMMIT");
}

bool database_start_writing(struct database *database, int64_t max_bytes, struct error *error)
{
    sqlite3 *handle = database->handle;
    if (!database->format && !create_file(database, max_bytes, error))
        return false;
    if (!sql_execute(handle, error, "PRAGMA journal_mode = WAL") ||
        !sql_read_number(handle, "PRAGMA page_size", &database->page_size, error))
        return false;
    if (max_bytes) {
        database->max_log_bytes = MAX(MIN(max_bytes / LOG_SHARE, LARGEST_LOG), 1);
        database->max_file_bytes = MAX(max_bytes - database->max_log_bytes, 1);
        if (!keep_log_within(database, database->max_log_bytes, error))
            return false;
        shrink_to_limit(database);
    }
    if (!sql_read_number(handle, "PRAGMA page_count", &database->pages, error) ||
        !rows_prepare(&database->rows, handle, error) ||
        !sql_prepare(handle, &database->count_pages, error, "PRAGMA page_count"))
        return false;
    restart_log(database);
    state_files_reserve_log(&database->files, log_reserve(database));
    sqlite3_db_config(handle, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 0, NULL);
    return true;
}

/* ---- Transactions ---- */

bool database_log_has_room(const struct database *database, size_t changes, size_t record_bytes)
{
    int64_t pages = PAGES_A_COMMIT + PAGES_A_CHANGE * (int64_t)changes + (int64_t)record_bytes / database->page_size;
    int64_t bytes = pages * (database->page_size + SQLITE_LOG_FRAME_HEADER);
    return !database->max_log_bytes || bytes <= database->max_log_bytes / 2;
}

void database_begin(struct database *database)
{
    database->must_fit = true;
    database->failed = !state_files_are_in_place(&database->files, &database->failure) ||
                       !sql_execute(database->handle, &database->failure, "BEGIN IMMEDIATE");
}

void database_put(struct database *database, const struct row_change *change)
{
    /* After a failure SQLite may have rolled back already, and a further statement would then commit by itself. */
    if (database->failed)
        return;
    database->must_fit &= change->must_fit || change->deletes;
    database->failed = !rows_change(&database->rows, change, &database->failure);
}

static bool take_page_count(sqlite3_stmt *row, void *pages, struct error *error)
{
    (void)error;
    *(int64_t *)pages = sqlite3_column_int64(row, 0);
    return true;
}

/*
 * New pages get their room in the file before they go into the log. The log can then always be folded in and used
 * again, however full the disk is.
 */
static bool make_room(struct database *database, int64_t pages, struct error *error)
{
    if (pages <= database->pages)
        return true;
    int64_t bytes = pages * database->page_size;
    if (database->max_file_bytes && bytes > database->max_file_bytes && !database->must_fit)
        return FAIL(error, "the file has reached state.max_bytes; delete links, or raise it");
    /* The log's reserve comes first, should the disk have been too full for it at the start. */
    state_files_reserve_log(&database->files, log_reserve(database));
    return state_files_grow(&database->files, database->pages * database->page_size, bytes, error);
}

bool database_commit(struct database *database, struct error *error)
{
    struct error *failure = &database->failure;
    int64_t pages = 0;
    bool committed = !database->failed && sql_visit_rows(database->count_pages, take_page_count, &pages, failure) &&
                     make_room(database, pages, failure) && sql_execute(database->handle, failure, "COMMIT");
    rows_end_transaction(&database->rows, committed);
    if (committed) {
        database->pages = pages;
        return true;
    }
    *error = *failure;
    sqlite3_exec(database->handle, "ROLLBACK", NULL, NULL, NULL);
    /* The next attempt starts the log afresh. Where the disk is short, the log leaves the rest of it to the file. */
    restart_log(database);
    if (!database->max_log_bytes)
        keep_log_within(database, STATE_LOG_RESERVE, &(struct error){0});
    return false;
}
