/*
 * The state file. Changes are written on a thread of its own, and all that come while it writes go into its next
 * commit together. Call these functions from the event loop's thread; every callback runs there too.
 */
#pragma once

#include "base/error.h"
#include "config/cells.h"
#include "server/state/cell_state.h"
#include "server/state/context.h"

struct event_base;
struct store;

/* What is kept about the node itself. It is written with every commit. Both are 0 in a new file. */
struct node_record {
    uint32_t last_context; /* the last context id that was given out */
    int64_t frame;
    struct standing_measurements standing;
};

/* The Node Bs that may hold a drift RNC's context. */
struct holding {
    uint32_t context;
    const char *const *node_bs; /* their names, as in struct node_b_address */
    size_t count;
};

/*
 * Gets each record of the file, kind by kind in this order. What it is given is freed when it returns. A function
 * returns false, with an error, to refuse the file.
 */
struct store_visitor {
    bool (*node)(const struct node_record *node, void *arg, struct error *error);
    bool (*cell)(struct cell_state *draft, void *arg, struct error *error);
    bool (*holding)(const struct holding *holding, void *arg, struct error *error);
    /* A link at a Node B that the config no longer lists reads as a local one, but `had_node_bs` is still true. */
    bool (*context)(struct context *draft, bool had_node_bs, void *arg, struct error *error);
    void *arg;
};

/* What the pointers name must outlive the store. */
struct store_options {
    struct event_base *base;
    const char *path;
    int64_t max_bytes;         /* 0 for no limit */
    const struct cells *cells; /* gives the names of the Node Bs that links and bearers refer to by number */
    /* Called before each commit, and never during store_open(). */
    struct node_record (*get_node)(void *arg);
    void *arg;
};

/*
 * Reads the whole file through the visitor, and only if all is well opens it for writing, or creates it. A file that
 * is newer, damaged, someone else's or in use is left untouched.
 */
struct store *store_open(const struct store_options *options, const struct store_visitor *visitor, struct error *error);
/* Writes what is left, but calls no `done`. Takes NULL. */
void store_close(struct store *store);

/* `failure` is NULL once the change is on disk. `id` is the record's, or 0 for the node. */
typedef void store_done(const char *failure, uint32_t id, void *arg);

/*
 * Each of these copies what it is given, and returns false only without memory. Changes are written in their order.
 * `done` may be NULL, and is never called before the function has returned.
 */

/* A NULL `context` deletes the record. Neither that nor a change that `must_fit` is refused for `max_bytes`. */
bool store_put_context(struct store *store, uint32_t id, const struct context *context, bool must_fit, store_done *done,
                       void *arg);
/* Likewise. */
bool store_put_cell(struct store *store, uint32_t id, const struct cell_state *cell, bool must_fit, store_done *done,
                    void *arg);
/* A holding without Node Bs deletes the record. */
bool store_put_holding(struct store *store, const struct holding *holding, store_done *done, void *arg);
/* Writes only the node's record. */
bool store_put_node(struct store *store, store_done *done, void *arg);

struct store_counters {
    uint64_t commits;
    uint64_t failures; /* changes that could not be written */
};

/* Takes NULL, for which all are 0. */
struct store_counters store_counters(const struct store *store);
