#include "server/executor/subject_types.h"

#include <stdlib.h>
#include <string.h>

static void free_block(void *frozen, struct config_pool *pool)
{
    (void)pool;
    free(frozen);
}

static void *freeze_node(const void *draft, struct config_pool *pool)
{
    (void)pool;
    void *frozen = malloc(sizeof(struct node_state));
    return frozen ? memcpy(frozen, draft, sizeof(struct node_state)) : NULL;
}

static bool store_node(struct store *store, uint32_t id, const void *frozen, bool must_fit, store_done *done, void *arg)
{
    (void)id, (void)frozen, (void)must_fit;
    return store_put_node(store, done, arg);
}

static bool node_frees(const void *before, const void *draft)
{
    return ((const struct node_state *)draft)->standing.count < ((const struct node_state *)before)->standing.count;
}

static void node_replaced(struct executor *executor, const void *before, const void *after)
{
    (void)before;
    executor->statistics.measurements[SUBJECT_NODE] = ((const struct node_state *)after)->standing.count;
}

static const struct subject_type node_subject_type = {
    .freeze = freeze_node, .free = free_block, .frees = node_frees, .replaced = node_replaced, .store = store_node};

const struct subject_type *subject_type(enum subject_kind kind)
{
    static const struct subject_type *const types[SUBJECT_KIND_COUNT] = {[SUBJECT_NODE] = &node_subject_type,
                                                                         [SUBJECT_CELL] = &cell_subject_type,
                                                                         [SUBJECT_CONTEXT] = &context_subject_type};
    return types[kind];
}
