/* Small helpers around SQLite, which put its failures into words for the user. */
#pragma once

#include <sqlite3.h>

#include "base/buffer.h"
#include "base/error.h"

/* Describes the connection's last failure, and returns false. */
bool sql_fail(sqlite3 *handle, struct error *error);
/* Whether a full disk caused the connection's last failure. */
bool sql_lacks_room(sqlite3 *handle);

/* The formats are printf's, and take no text from outside the program. */
bool sql_execute(sqlite3 *handle, struct error *error, const char *format, ...) PRINTF_LIKE(3, 4);
bool sql_prepare(sqlite3 *handle, sqlite3_stmt **statement, struct error *error, const char *format, ...)
    PRINTF_LIKE(4, 5);
/* The first column of the first row. */
bool sql_read_number(sqlite3 *handle, const char *sql, int64_t *number, struct error *error);

/* The bytes are not copied. */
void sql_bind_bytes(sqlite3_stmt *statement, int parameter, struct bytes bytes);
struct bytes sql_column_bytes(sqlite3_stmt *statement, int column);
/* Runs a statement that gives no rows, and makes it ready for the next use. */
bool sql_run(sqlite3_stmt *statement, struct error *error);

typedef bool sql_row_visitor(sqlite3_stmt *row, void *arg, struct error *error);
/* Visits each row until the visitor returns false, and makes the statement ready for the next use. */
bool sql_visit_rows(sqlite3_stmt *statement, sql_row_visitor *visit, void *arg, struct error *error);
