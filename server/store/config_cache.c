#include "server/store/config_cache.h"

#include <stdlib.h>
#include <string.h>

#include "model/radio_shapes.h"

/* The configuration's lists follow it in the same block. */
struct cached_config {
    struct buffer packed;
    struct radio_config config;
};

static void discard(struct cached_config *cached)
{
    if (cached)
        buffer_free(&cached->packed);
    free(cached);
}

static bool holds(const struct cached_config *cached, const struct radio_config *config)
{
    return cached && shape_equal(&radio_config_shape, &cached->config, config);
}

static struct cached_config *pack(const struct radio_config *config, struct arena *arena)
{
    struct bytes packed;
    if (!config_record_pack(config, arena, &packed))
        return NULL;
    struct cached_config *cached = shape_clone(&radio_config_shape, config, offsetof(struct cached_config, config));
    if (!cached)
        return NULL;
    cached->packed.limit = packed.size;
    if (buffer_append(&cached->packed, packed.data, packed.size))
        return cached;
    discard(cached);
    return NULL;
}

static const struct cached_config *find_or_pack(struct config_cache *cache, const struct radio_config *config,
                                                struct arena *arena)
{
    if (holds(cache->slots[cache->last_slot], config))
        return cache->slots[cache->last_slot];
    cache->last_slot = shape_hash(&radio_config_shape, config) % CONFIG_CACHE_SLOTS;
    struct cached_config **slot = &cache->slots[cache->last_slot];
    if (!holds(*slot, config)) {
        discard(*slot);
        *slot = pack(config, arena);
    }
    return *slot;
}

bool config_cache_pack_list(struct config_cache *cache, const struct record *record, struct arena *arena,
                            struct buffer *list)
{
    buffer_clear(list);
    for (size_t i = 0; i < record->config_count; i++) {
        const struct cached_config *cached = find_or_pack(cache, record->configs[i], arena);
        if (!cached)
            return false;
        buffer_append(list, &cached->packed.size, sizeof cached->packed.size);
        buffer_append(list, cached->packed.data, cached->packed.size);
    }
    return !list->failed;
}

void config_cache_free(struct config_cache *cache)
{
    for (size_t i = 0; i < CONFIG_CACHE_SLOTS; i++)
        discard(cache->slots[i]);
}

struct bytes config_list_take(struct bytes *list)
{
    struct bytes config = {.data = list->data + sizeof config.size};
    memcpy(&config.size, list->data, sizeof config.size);
    *list = (struct bytes){config.data + config.size, list->size - sizeof config.size - config.size};
    return config;
}
