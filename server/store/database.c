#include "server/store/database.h"

#include <errno.h>
#include <fcntl.h>
#include <sqlite3.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "server/store/record.h"

enum { APPLICATION_ID = 0x54464349 /* "TFCI" */, BUSY_TIMEOUT_MS = 1000 };

static const char schema[] =
    "CREATE TABLE contexts (id INTEGER PRIMARY KEY, record BLOB NOT NULL, checksum INTEGER NOT NULL);"
    "CREATE TABLE node (last_context INTEGER NOT NULL, frame INTEGER NOT NULL);"
    "INSERT INTO node VALUES (0, 0);";

struct database {
    int lock;
    sqlite3 *handle;
    sqlite3_stmt *put, *remove, *note;
    bool failed;
    struct error failure;
};

static bool fail_by_sqlite(sqlite3 *handle, struct error *error)
{
    int code = sqlite3_errcode(handle) & 0xff;
    bool damaged = code == SQLITE_CORRUPT || code == SQLITE_NOTADB || code == SQLITE_ERROR;
    return FAIL(error, "%s%s", damaged ? "it is damaged, or not a state file: " : "", sqlite3_errmsg(handle));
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

static bool read_contexts(sqlite3 *handle, record_visitor *visit, void *arg, struct error *error)
{
    sqlite3_stmt *rows;
    if (sqlite3_prepare_v2(handle, "SELECT id, record, checksum FROM contexts", -1, &rows, NULL) != SQLITE_OK)
        return fail_by_sqlite(handle, error);
    int status = SQLITE_ROW;
    bool sound = true;
    while (sound && (status = sqlite3_step(rows)) == SQLITE_ROW) {
        uint32_t id = (uint32_t)sqlite3_column_int64(rows, 0);
        struct bytes record = {.data = sqlite3_column_blob(rows, 1)};
        record.size = sqlite3_column_bytes(rows, 1);
        sound = record_checksum(id, record) == sqlite3_column_int64(rows, 2)
                    ? visit(id, record, arg, error)
                    : FAIL(error, "it is damaged: context %u fails its checksum", id);
    }
    sound = sound && (status == SQLITE_DONE || fail_by_sqlite(handle, error));
    sqlite3_finalize(rows);
    return sound;
}

static bool read_all(sqlite3 *handle, bool *is_new, struct node_record *node, record_visitor *visit, void *arg,
                     struct error *error)
{
    int64_t application, version, tables, faults, last_context;
    if (!read_number(handle, "PRAGMA application_id", &application, error) ||
        !read_number(handle, "PRAGMA user_version", &version, error) ||
        !read_number(handle, "SELECT count(*) FROM sqlite_schema", &tables, error))
        return false;
    *is_new = !application && !version && !tables;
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
    return read_contexts(handle, visit, arg, error);
}

static bool execute(sqlite3 *handle, const char *sql, struct error *error)
{
    return (sql && sqlite3_exec(handle, sql, NULL, NULL, NULL) == SQLITE_OK) || fail_by_sqlite(handle, error);
}

static bool prepare_to_write(struct database *database, bool is_new, int64_t max_bytes, struct error *error)
{
    sqlite3 *handle = database->handle;
    char sql[sizeof schema + 128];
    if (!execute(handle, "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL", error))
        return false;
    sqlite3_snprintf(sizeof sql, sql, "BEGIN; PRAGMA application_id = %d; PRAGMA user_version = %d; %s COMMIT",
                     APPLICATION_ID, STATE_FORMAT_VERSION, schema);
    int64_t page_size;
    if ((is_new && !execute(handle, sql, error)) || !read_number(handle, "PRAGMA page_size", &page_size, error))
        return false;
    sqlite3_snprintf(sizeof sql, sql, "PRAGMA max_page_count = %lld", (long long)MAX(max_bytes / MAX(page_size, 1), 1));
    if (max_bytes && !execute(handle, sql, error))
        return false;
    return (!sqlite3_prepare_v2(handle, "REPLACE INTO contexts VALUES (?, ?, ?)", -1, &database->put, NULL) &&
            !sqlite3_prepare_v2(handle, "DELETE FROM contexts WHERE id = ?", -1, &database->remove, NULL) &&
            !sqlite3_prepare_v2(handle, "UPDATE node SET last_context = ?, frame = ?", -1, &database->note, NULL)) ||
           fail_by_sqlite(handle, error);
}

static bool open_file(struct database *database, const char *path, struct error *error)
{
    database->lock = open(path, O_RDWR | O_CREAT | O_CLOEXEC, S_IRUSR | S_IWUSR);
    if (database->lock < 0)
        return FAIL(error, "%s", strerror(errno));
    if (flock(database->lock, LOCK_EX | LOCK_NB) != 0)
        return FAIL(error, "%s", errno == EWOULDBLOCK ? "another tfcid is using it" : strerror(errno));
    /* SQLite takes a file of one byte for an empty one. */
    if (lseek(database->lock, 0, SEEK_END) == 1)
        return FAIL(error, "it is damaged, or not a state file");

    /* To SQLite, ":memory:" and "file:..." are not files. */
    char *real_path = realpath(path, NULL);
    int status = real_path ? sqlite3_open_v2(real_path, &database->handle, SQLITE_OPEN_READWRITE, NULL) : SQLITE_NOMEM;
    free(real_path);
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
    sqlite3_finalize(database->put);
    sqlite3_finalize(database->remove);
    sqlite3_finalize(database->note);
    sqlite3_close(database->handle);
    if (database->lock >= 0)
        close(database->lock);
    free(database);
}

static void check(struct database *database, bool succeeded)
{
    if (!succeeded && !database->failed)
        error_set(&database->failure, "%s", sqlite3_errmsg(database->handle));
    database->failed |= !succeeded;
}

/* After a failure SQLite may have rolled back already, and a further statement would then commit by itself. */
static void run(struct database *database, sqlite3_stmt *statement)
{
    check(database, !database->failed && sqlite3_step(statement) == SQLITE_DONE);
    sqlite3_reset(statement);
}

void database_begin(struct database *database)
{
    database->failed = false;
    check(database, sqlite3_exec(database->handle, "BEGIN IMMEDIATE", NULL, NULL, NULL) == SQLITE_OK);
}

void database_put(struct database *database, uint32_t id, struct bytes record)
{
    sqlite3_stmt *statement = record.size ? database->put : database->remove;
    sqlite3_bind_int64(statement, 1, id);
    if (record.size) {
        sqlite3_bind_blob64(statement, 2, record.data, record.size, SQLITE_STATIC);
        sqlite3_bind_int64(statement, 3, record_checksum(id, record));
    }
    run(database, statement);
}

bool database_commit(struct database *database, struct node_record node, struct error *error)
{
    sqlite3_bind_int64(database->note, 1, node.last_context);
    sqlite3_bind_int64(database->note, 2, node.frame);
    run(database, database->note);
    check(database, !database->failed && sqlite3_exec(database->handle, "COMMIT", NULL, NULL, NULL) == SQLITE_OK);
    if (!database->failed)
        return true;
    sqlite3_exec(database->handle, "ROLLBACK", NULL, NULL, NULL);
    /* Folding the log in lets the next attempt reuse its space. */
    sqlite3_wal_checkpoint_v2(database->handle, NULL, SQLITE_CHECKPOINT_TRUNCATE, NULL, NULL);
    *error = database->failure;
    return false;
}
