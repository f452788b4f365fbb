/* Remembers the bytes of recent configurations, since to compare one is far quicker than to pack it. */
#pragma once

#include "server/store/record.h"

enum { CONFIG_CACHE_SLOTS = 128 };

/* Start with `{0}`. */
struct config_cache {
    struct cached_config *slots[CONFIG_CACHE_SLOTS]; /* by hash */
    size_t last_slot;
};

/*
 * Replaces what `list` holds by the record's configurations, packed, each after its size. The arena is for scratch
 * work. False without memory.
 */
bool config_cache_pack_list(struct config_cache *cache, const struct record *record, struct arena *arena,
                            struct buffer *list);
void config_cache_free(struct config_cache *cache);

/* Takes the first configuration off such a list, which must not be empty. */
struct bytes config_list_take(struct bytes *list);
