/* A set of 20-bit ids, as a bitmap. Nothing here can fail, and only the parts that are used take memory. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { ID_SET_END = 1 << 20 };

/* Start with zeroed memory, from calloc(). */
struct id_set {
    size_t count;
    uint64_t words[ID_SET_END / 64];
};

bool id_set_has(const struct id_set *set, uint32_t id);
/* Both return whether the set has changed. */
bool id_set_add(struct id_set *set, uint32_t id);
bool id_set_remove(struct id_set *set, uint32_t id);
/* The lowest member from `id` on, or ID_SET_END. */
uint32_t id_set_from(const struct id_set *set, uint32_t id);
