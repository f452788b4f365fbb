#include <stdlib.h>

#include "server/state/table.h"
#include "server/state/timeline.h"

struct timer {
    int64_t frame;
    struct entry *entry;
};

bool table_reserve_timer(struct table *table)
{
    if (table->count < table->timer_capacity)
        return true;
    size_t capacity = MAX(2 * table->timer_capacity, 64);
    struct timer *timers = realloc(table->timers, capacity * sizeof *timers);
    if (!timers)
        return false;
    table->timers = timers;
    table->timer_capacity = capacity;
    return true;
}

static void put(struct table *table, size_t place, struct timer timer)
{
    table->timers[place] = timer;
    timer.entry->timer = (uint32_t)place + 1;
}

/* Fills the hole at `place` with the timer, moving others up or down as the heap needs. */
static void sift(struct table *table, size_t place, struct timer timer)
{
    const struct timer *timers = table->timers;
    for (; place && timers[(place - 1) / 2].frame > timer.frame; place = (place - 1) / 2)
        put(table, place, timers[(place - 1) / 2]);
    for (size_t child; (child = 2 * place + 1) < table->timer_count; place = child) {
        child += child + 1 < table->timer_count && timers[child + 1].frame < timers[child].frame;
        if (timers[child].frame >= timer.frame)
            break;
        put(table, place, timers[child]);
    }
    put(table, place, timer);
}

void table_set_timer(struct table *table, struct entry *entry, int64_t frame)
{
    if (frame != NEVER) {
        sift(table, entry->timer ? entry->timer - 1 : table->timer_count++, (struct timer){frame, entry});
    } else if (entry->timer) {
        struct timer last = table->timers[--table->timer_count];
        if (last.entry != entry)
            sift(table, entry->timer - 1, last);
        entry->timer = 0;
    }
}

int64_t table_first_timer(const struct table *table, struct entry **entry)
{
    *entry = table->timer_count ? table->timers[0].entry : NULL;
    return *entry ? table->timers[0].frame : NEVER;
}
