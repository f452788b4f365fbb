#include "server/executor/subject_types.h"

#include <stdlib.h>
#include <string.h>

static void *copy_of(const void *draft, size_t size)
{
    void *frozen = malloc(size);
    return frozen ? memcpy(frozen, draft, size) : NULL;
}

static void free_block(void *frozen, struct config_pool *pool)
{
    (void)pool;
    free(frozen);
}

static void *freeze_node(const void *draft, struct config_pool *pool)
{
    (void)pool;
    return copy_of(draft, sizeof(struct node_state));
}

static bool store_node(struct store *store, uint32_t id, const void *frozen, bool must_fit, store_done *done, void *arg)
{
    (void)id, (void)frozen, (void)must_fit;
    return store_put_node(store, done, arg);
}

static void *freeze_cell(const void *draft, struct config_pool *pool)
{
    (void)pool;
    return copy_of(draft, sizeof(struct cell_state));
}

static const struct subject_type node_subject_type = {.freeze = freeze_node, .free = free_block, .store = store_node};
static const struct subject_type cell_subject_type = {.freeze = freeze_cell, .free = free_block};

const struct subject_type *subject_type(enum subject_kind kind)
{
    static const struct subject_type *const types[SUBJECT_KIND_COUNT] = {[SUBJECT_NODE] = &node_subject_type,
                                                                         [SUBJECT_CELL] = &cell_subject_type,
                                                                         [SUBJECT_CONTEXT] = &context_subject_type};
    return types[kind];
}
