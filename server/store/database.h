/* The state file, in SQLite. One thread at a time may use it. */
#pragma once

#include "base/buffer.h"
#include "server/store/store.h"

enum { STATE_FORMAT_VERSION = 1 };

struct database;

enum record_kind {
    RECORD_NONE, /* only what is kept besides is stored */
    RECORD_HOLDING,
    RECORD_CONTEXT,
    RECORD_KIND_COUNT
};

struct record_change {
    enum record_kind kind;
    uint32_t id;
    struct bytes record; /* of size 0 to delete */
    bool must_fit;       /* it is not refused for `max_bytes`; nor is a deletion */
};

/* Returns false, with an error, to refuse the file. */
typedef bool record_visitor(enum record_kind kind, uint32_t id, struct bytes record, void *arg, struct error *error);

/*
 * Reads the whole file through `visit`, and only if all is well opens it for writing, or creates it. A file that is
 * newer, damaged, someone else's or in use is left untouched.
 */
struct database *database_open(const char *path, int64_t max_bytes, struct node_record *node, record_visitor *visit,
                               void *arg, struct error *error);
void database_close(struct database *database); /* takes NULL */

/* Whether one transaction may take this much, for the log to stay within its share of `max_bytes`. */
bool database_log_has_room(const struct database *database, size_t changes, size_t record_bytes);

/* One transaction. A failure on the way shows in the commit, which then stores nothing. */
void database_begin(struct database *database);
void database_put(struct database *database, const struct record_change *change);
bool database_commit(struct database *database, struct node_record node, struct error *error);
