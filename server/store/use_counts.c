#include "server/store/use_counts.h"

#include <stdlib.h>

struct use_count {
    uint32_t id;
    bool is_touched;
    size_t committed, current;
    struct use_count *next_touched;
};

static void touch(struct use_counts *counts, struct use_count *count)
{
    if (count->is_touched)
        return;
    count->is_touched = true;
    count->next_touched = counts->touched;
    counts->touched = count;
}

bool use_counts_raise(struct use_counts *counts, uint32_t id)
{
    struct use_count *count = map_get(&counts->by_id, id);
    if (!count) {
        count = calloc(1, sizeof *count);
        if (!count || !map_put(&counts->by_id, id, count)) {
            free(count);
            return false;
        }
        count->id = id;
    }
    touch(counts, count);
    count->current++;
    return true;
}

bool use_counts_lower(struct use_counts *counts, uint32_t id)
{
    struct use_count *count = map_get(&counts->by_id, id);
    if (!count || !count->current)
        return false;
    touch(counts, count);
    count->current--;
    return count->current == 0;
}

void use_counts_settle(struct use_counts *counts, bool committed)
{
    while (counts->touched) {
        struct use_count *count = counts->touched;
        counts->touched = count->next_touched;
        count->is_touched = false;
        if (committed)
            count->committed = count->current;
        else
            count->current = count->committed;
        if (!count->current)
            free(map_remove(&counts->by_id, count->id));
    }
}

void use_counts_free(struct use_counts *counts)
{
    size_t cursor = 0;
    for (void *count = map_next(&counts->by_id, &cursor); count; count = map_next(&counts->by_id, &cursor))
        free(count);
    map_free(&counts->by_id);
}
