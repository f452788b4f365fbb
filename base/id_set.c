#include "base/id_set.h"

static uint64_t bit_of(uint32_t id)
{
    return (uint64_t)1 << id % 64;
}

bool id_set_has(const struct id_set *set, uint32_t id)
{
    return id < ID_SET_END && (set->words[id / 64] & bit_of(id));
}

bool id_set_add(struct id_set *set, uint32_t id)
{
    if (id >= ID_SET_END || id_set_has(set, id))
        return false;
    set->words[id / 64] |= bit_of(id);
    set->count++;
    return true;
}

bool id_set_remove(struct id_set *set, uint32_t id)
{
    if (!id_set_has(set, id))
        return false;
    set->words[id / 64] &= ~bit_of(id);
    set->count--;
    return true;
}

uint32_t id_set_from(const struct id_set *set, uint32_t id)
{
    while (set->count && id < ID_SET_END) {
        uint64_t rest_of_word = set->words[id / 64] >> id % 64;
        if (rest_of_word)
            return id + __builtin_ctzll(rest_of_word);
        id += 64 - id % 64;
    }
    return ID_SET_END;
}
