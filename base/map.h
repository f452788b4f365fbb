/* A hash table from 64-bit keys to pointers that are not NULL. Start with `{0}`; its owner limits `count`. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct map {
    struct map_slot *slots;
    size_t capacity;
    size_t count;
};

void *map_get(const struct map *map, uint64_t key);
/* False without memory, which cannot happen when it replaces a value. */
bool map_put(struct map *map, uint64_t key, void *value);
/* Returns the value that was there, or NULL. */
void *map_remove(struct map *map, uint64_t key);
/* Gives each value once, then NULL. Start `cursor` at 0, and do not add or remove in between. */
void *map_next(const struct map *map, size_t *cursor);
void map_free(struct map *map);

uint64_t hash_bytes(const void *data, size_t size);
