/* The state file as a whole: opening it, its transactions, and its room. One thread at a time may use it. */
#pragma once

#include "server/store/files.h"
#include "server/store/rows.h"

enum { STATE_FORMAT_VERSION = 2, SQLITE_LOG_FRAME_HEADER = 24 };

struct database {
    struct state_files files;
    sqlite3 *handle;
    int64_t format; /* 0 while the file is new */
    struct rows rows;
    sqlite3_stmt *count_pages;
    int64_t page_size, pages;
    int64_t max_file_bytes, max_log_bytes; /* 0 for no limit */

    /* The transaction in hand. */
    bool must_fit; /* all of its changes so far must */
    bool failed;
    struct error failure;
};

/* Locks the file, and checks that it is a sound state file in a format that we read. It writes nothing to it. */
struct database *database_open(const char *path, struct error *error);
/* Once the file has been read or migrated. A new one gets its tables here. */
bool database_start_writing(struct database *database, int64_t max_bytes, struct error *error);
/* Takes NULL. */
void database_close(struct database *database);

/* Marks the file with today's format and gives it empty tables. Call it in a transaction. */
bool database_create_tables(struct database *database, struct error *error);

/* Whether one transaction may take this much, for the log to stay within its share of `max_bytes`. */
bool database_log_has_room(const struct database *database, size_t changes, size_t record_bytes);

/* One transaction. A failure on the way shows in the commit, which then stores nothing. */
void database_begin(struct database *database);
void database_put(struct database *database, const struct row_change *change);
bool database_commit(struct database *database, struct error *error);
