#include "server/store/sql.h"

#include <stdarg.h>
#include <stdio.h>

#include "server/store/files.h"

enum { LONGEST_STATEMENT = 256 };

bool sql_lacks_room(sqlite3 *handle)
{
    int code = sqlite3_errcode(handle) & 0xff;
    if (code == SQLITE_IOERR || code == SQLITE_CANTOPEN)
        return state_files_lack_room(sqlite3_db_filename(handle, "main"), sqlite3_system_errno(handle));
    return code == SQLITE_FULL;
}

bool sql_fail(sqlite3 *handle, struct error *error)
{
    int code = sqlite3_errcode(handle) & 0xff;
    if (code == SQLITE_CORRUPT || code == SQLITE_NOTADB || code == SQLITE_ERROR)
        return FAIL(error, "it is damaged, or not a state file: %s", sqlite3_errmsg(handle));
    if (code == SQLITE_BUSY || code == SQLITE_PROTOCOL)
        return FAIL(error, "it is locked. Close the program that has it open; or, if it is on a network file system "
                           "such as NFS, where SQLite's locks do not work, put it on a local disk");
    return FAIL(error, "%s", sql_lacks_room(handle) ? state_files_disk_is_full : sqlite3_errmsg(handle));
}

bool sql_execute(sqlite3 *handle, struct error *error, const char *format, ...)
{
    char sql[LONGEST_STATEMENT];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(sql, sizeof sql, format, arguments);
    va_end(arguments);
    return sqlite3_exec(handle, sql, NULL, NULL, NULL) == SQLITE_OK || sql_fail(handle, error);
}

bool sql_prepare(sqlite3 *handle, sqlite3_stmt **statement, struct error *error, const char *format, ...)
{
    char sql[LONGEST_STATEMENT];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(sql, sizeof sql, format, arguments);
    va_end(arguments);
    return sqlite3_prepare_v2(handle, sql, -1, statement, NULL) == SQLITE_OK || sql_fail(handle, error);
}

bool sql_read_number(sqlite3 *handle, const char *sql, int64_t *number, struct error *error)
{
    *number = 0;
    sqlite3_stmt *query;
    if (!sql_prepare(handle, &query, error, "%s", sql))
        return false;
    int status = sqlite3_step(query);
    if (status == SQLITE_ROW)
        *number = sqlite3_column_int64(query, 0);
    else if (status == SQLITE_DONE)
        error_set(error, "it is damaged: a row is missing");
    else
        sql_fail(handle, error);
    sqlite3_finalize(query);
    return status == SQLITE_ROW;
}

void sql_bind_bytes(sqlite3_stmt *statement, int parameter, struct bytes bytes)
{
    /* SQLite would take a null pointer for NULL, and not for an empty blob. */
    const void *data = bytes.size ? (const void *)bytes.data : "";
    sqlite3_bind_blob64(statement, parameter, data, bytes.size, SQLITE_STATIC);
}

struct bytes sql_column_bytes(sqlite3_stmt *statement, int column)
{
    const uint8_t *data = sqlite3_column_blob(statement, column);
    return (struct bytes){data, data ? sqlite3_column_bytes(statement, column) : 0};
}

bool sql_run(sqlite3_stmt *statement, struct error *error)
{
    bool done = sqlite3_step(statement) == SQLITE_DONE || sql_fail(sqlite3_db_handle(statement), error);
    sqlite3_reset(statement);
    return done;
}

bool sql_visit_rows(sqlite3_stmt *statement, sql_row_visitor *visit, void *arg, struct error *error)
{
    int status = sqlite3_step(statement);
    while (status == SQLITE_ROW && visit(statement, arg, error))
        status = sqlite3_step(statement);
    if (status != SQLITE_ROW && status != SQLITE_DONE)
        sql_fail(sqlite3_db_handle(statement), error);
    sqlite3_reset(statement);
    return status == SQLITE_DONE;
}
