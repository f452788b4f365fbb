#include "server/state/config_pool.h"

#include <stdlib.h>

#include "model/radio_shapes.h"

/* The configuration's lists follow it in the same block. */
struct shared_config {
    size_t users;
    uint64_t hash;
    struct radio_config config;
};

static void discard(struct config_pool *pool, struct shared_config *shared)
{
    if (map_get(&pool->by_hash, shared->hash) == shared)
        map_remove(&pool->by_hash, shared->hash);
    map_remove(&pool->by_address, (uintptr_t)&shared->config);
    if (pool->last_found == shared)
        pool->last_found = NULL;
    free(shared);
}

static struct shared_config *add(struct config_pool *pool, const struct radio_config *config, uint64_t hash)
{
    struct shared_config *shared = shape_clone(&radio_config_shape, config, offsetof(struct shared_config, config));
    if (!shared)
        return NULL;
    shared->hash = hash;
    if (map_put(&pool->by_address, (uintptr_t)&shared->config, shared) && map_put(&pool->by_hash, hash, shared))
        return shared;
    discard(pool, shared);
    return NULL;
}

static bool holds(const struct shared_config *shared, const struct radio_config *config)
{
    return shared && shape_equal(&radio_config_shape, &shared->config, config);
}

/* Should two configurations have the same hash, the newer takes the slot, and both stay correct. */
static struct shared_config *find_or_add(struct config_pool *pool, const struct radio_config *config)
{
    if (holds(pool->last_found, config))
        return pool->last_found;
    uint64_t hash = shape_hash(&radio_config_shape, config);
    struct shared_config *shared = map_get(&pool->by_hash, hash);
    pool->last_found = holds(shared, config) ? shared : add(pool, config, hash);
    return pool->last_found;
}

const struct radio_config *config_pool_share(struct config_pool *pool, const struct radio_config *config)
{
    struct shared_config *shared = map_get(&pool->by_address, (uintptr_t)config);
    if (!shared)
        shared = find_or_add(pool, config);
    if (!shared)
        return NULL;
    shared->users++;
    return &shared->config;
}

void config_pool_release(struct config_pool *pool, const struct radio_config *shared)
{
    struct shared_config *owner = shared ? map_get(&pool->by_address, (uintptr_t)shared) : NULL;
    if (!owner)
        return;
    owner->users--;
    if (owner->users)
        return;
    /* The pool itself uses the last one to fall idle, since the next call is most likely of the same kind. */
    struct shared_config *older = pool->idle;
    pool->idle = owner;
    owner->users = 1;
    if (!older)
        return;
    older->users--;
    if (!older->users)
        discard(pool, older);
}

void config_pool_free(struct config_pool *pool)
{
    size_t cursor = 0;
    for (void *shared = map_next(&pool->by_address, &cursor); shared; shared = map_next(&pool->by_address, &cursor))
        free(shared);
    map_free(&pool->by_hash);
    map_free(&pool->by_address);
}
