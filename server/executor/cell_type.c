/* A cell as a subject. */
#include <stdlib.h>

#include "server/executor/subject_types.h"

static void *freeze(const void *draft, struct config_pool *pool)
{
    (void)pool;
    return cell_state_freeze(draft);
}

static void free_frozen(void *frozen, struct config_pool *pool)
{
    (void)pool;
    free(frozen);
}

static bool put(struct store *store, uint32_t id, const void *frozen, bool must_fit, store_done *done, void *arg)
{
    return store_put_cell(store, id, frozen, must_fit, done, arg);
}

const struct subject_type cell_subject_type = {.freeze = freeze, .free = free_frozen, .store = put};
