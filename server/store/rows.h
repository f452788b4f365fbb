/*
 * The tables of format 2, one for each kind of record. A configuration's row is added with the first row that uses it,
 * and deleted with the last, in the same transaction.
 */
#pragma once

#include "server/store/record.h"
#include "server/store/sql.h"
#include "server/store/use_counts.h"

struct row_change {
    enum record_kind kind;
    uint32_t id;
    struct bytes message;
    struct bytes configs; /* as config_cache_pack_list() gives them */
    bool deletes;
    bool must_fit; /* it is not refused for `max_bytes`; nor is a deletion */
};

/* Start with `{0}`. */
struct rows {
    struct row_statements {
        sqlite3_stmt *get, *put, *remove;
    } statements[RECORD_KIND_COUNT];
    struct use_counts config_uses;
};

/* Hands every record to its kind's `restore`. */
bool rows_read(struct rows *rows, sqlite3 *handle, struct record_reader *reader, struct error *error);

bool rows_create_tables(sqlite3 *handle, struct error *error);
/* Call it before the first change. Further calls do nothing. */
bool rows_prepare(struct rows *rows, sqlite3 *handle, struct error *error);
/* Call it in a transaction, which must be rolled back if this fails. */
bool rows_change(struct rows *rows, const struct row_change *change, struct error *error);
void rows_end_transaction(struct rows *rows, bool committed);
void rows_free(struct rows *rows);
