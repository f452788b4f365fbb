#include "server/state/config_pool.h"

#include <stdlib.h>
#include <string.h>

#include "model/archive.h"

enum { LARGEST_CONFIG = 1 << 20 };

struct shared_config {
    struct radio_config config;
    struct arena lists;
    size_t users;
    uint64_t hash;
    size_t size;
    uint8_t archived[];
};

static void discard(struct config_pool *pool, struct shared_config *shared)
{
    if (map_get(&pool->by_hash, shared->hash) == shared)
        map_remove(&pool->by_hash, shared->hash);
    map_remove(&pool->by_address, (uintptr_t)&shared->config);
    arena_free(&shared->lists);
    free(shared);
}

static bool unpack(struct shared_config *shared, size_t limit)
{
    arena_free(&shared->lists);
    shared->lists = (struct arena){.limit = limit};
    shared->config = (struct radio_config){0};
    struct archive archive = {.in = {shared->archived, shared->size}, .arena = &shared->lists};
    archive_config(&archive, &shared->config);
    return !archive.failed;
}

static struct shared_config *add(struct config_pool *pool, struct bytes archived, uint64_t hash)
{
    struct shared_config *shared = malloc(sizeof *shared + archived.size);
    if (!shared)
        return NULL;
    *shared = (struct shared_config){.hash = hash, .size = archived.size};
    memcpy(shared->archived, archived.data, archived.size);
    /* The first pass measures, so that the second takes no more memory than it needs. */
    if (unpack(shared, LARGEST_CONFIG) && unpack(shared, shared->lists.used) &&
        map_put(&pool->by_address, (uintptr_t)&shared->config, shared) && map_put(&pool->by_hash, hash, shared))
        return shared;
    discard(pool, shared);
    return NULL;
}

/* Should two configurations have the same hash, the newer takes the slot, and both stay correct. */
static struct shared_config *find_or_add(struct config_pool *pool, const struct radio_config *config)
{
    struct buffer *bytes = &pool->scratch;
    bytes->limit = LARGEST_CONFIG;
    buffer_clear(bytes);
    archive_config(&(struct archive){.out = bytes}, config);
    if (bytes->failed)
        return NULL;
    uint64_t hash = hash_bytes(bytes->data, bytes->size);
    struct shared_config *shared = map_get(&pool->by_hash, hash);
    if (shared && shared->size == bytes->size && memcmp(shared->archived, bytes->data, bytes->size) == 0)
        return shared;
    return add(pool, buffer_bytes(bytes), hash);
}

const struct radio_config *config_pool_share(struct config_pool *pool, const struct radio_config *config)
{
    struct shared_config *shared = map_get(&pool->by_address, (uintptr_t)config);
    if (!shared && !(shared = find_or_add(pool, config)))
        return NULL;
    shared->users++;
    return &shared->config;
}

void config_pool_release(struct config_pool *pool, const struct radio_config *shared)
{
    struct shared_config *owner = shared ? map_get(&pool->by_address, (uintptr_t)shared) : NULL;
    if (!owner || --owner->users)
        return;
    /* The last one to fall idle is kept: the next call is most likely of the same kind. */
    struct shared_config *older = pool->idle;
    pool->idle = owner;
    owner->users = 1;
    if (older && --older->users == 0)
        discard(pool, older);
}

void config_pool_free(struct config_pool *pool)
{
    if (pool->idle)
        discard(pool, pool->idle);
    map_free(&pool->by_hash);
    map_free(&pool->by_address);
    buffer_free(&pool->scratch);
}
