#include "server/state/table.h"

#include <criterion/criterion.h>

#include "tests/unit/server/ue.h"

static struct table table;
static const struct context_keys keys;

Test(table, ids_go_round_and_skip_those_in_use)
{
    cr_assert_not_null(table_add_at(&table, 1, keys));
    table.last_id = MAX_CONTEXT_ID - 1;
    struct subject *last = table_add(&table, keys), *wrapped = table_add(&table, keys);
    cr_assert(last->id == MAX_CONTEXT_ID && wrapped->id == 2);
    cr_assert_eq(table_from(&table, 3), last);
    cr_assert_null(table_find(&table, ALL_CONTEXTS));

    wrapped->had_value = true;
    table_remove(&table, wrapped);
    table_remove(&table, last);
    cr_assert_eq(table_add(&table, keys)->id, 3);
    cr_assert_null(table.pages[MAX_CONTEXT_ID / TABLE_PAGE_SIZE]);
    table_free(&table);
}

Test(table, the_first_timer_is_always_the_earliest)
{
    enum { ENTRIES = 100 };
    int64_t frames[ENTRIES + 1];
    struct timers timers = {0};
    cr_assert(timers_reserve(&timers, ENTRIES));
    for (size_t id = 1; id <= ENTRIES; id++) {
        table_add(&table, keys);
        frames[id] = NEVER;
    }
    uint64_t seed = 1;
    for (int step = 0; step < 5000; step++) {
        unsigned id = 1 + draw(&seed, ENTRIES);
        frames[id] = draw(&seed, 3) ? draw(&seed, 1000) : NEVER;
        timers_set(&timers, table_find(&table, id), frames[id]);
        int64_t earliest = NEVER;
        for (size_t i = 1; i <= ENTRIES; i++)
            earliest = MIN(earliest, frames[i]);
        struct subject *subject;
        if (timers_first(&timers, &subject) != earliest || (subject && frames[subject->id] != earliest))
            cr_assert_fail("wrong at step %d", step);
    }
    timers_free(&timers);
    table_free(&table);
}

static bool has_same_key(enum table_index index, struct context_keys a, struct context_keys b)
{
    if (index == BY_CELL)
        return a.cell_ring == b.cell_ring;
    if (index == BY_PEER_CONTEXT)
        return a.peer_context == b.peer_context;
    return a.protocol == b.protocol && (a.protocol == PROTOCOL_NBAP || a.rnc == b.rnc);
}

Test(table, an_index_gives_what_a_walk_would_in_the_order_of_arrival)
{
    uint64_t seed = 2;
    for (int step = 0; step < 3000; step++) {
        struct context_keys drawn = {draw(&seed, 2), draw(&seed, 3), draw(&seed, 5), .cell_ring = draw(&seed, 4)};
        uint32_t id = 1 + draw(&seed, 40);
        if (table_find(&table, id))
            table_remove(&table, table_find(&table, id));
        else
            table_add_at(&table, id, drawn);

        enum table_index index = draw(&seed, INDEX_COUNT);
        int missing = 0;
        for (const struct subject *subject = table_from(&table, 0); subject;
             subject = table_from(&table, subject->id + 1))
            missing += has_same_key(index, subject->keys, drawn);
        uint64_t serial = 0;
        for (const struct subject *subject = table_next_with_key(&table, index, drawn, NULL); subject;
             subject = table_next_with_key(&table, index, drawn, subject)) {
            if (!has_same_key(index, subject->keys, drawn) || subject->serial <= serial)
                cr_assert_fail("a wrong subject at step %d", step);
            serial = subject->serial;
            missing--;
        }
        cr_assert_eq(missing, 0, "at step %d", step);
    }
    table_free(&table);
}
