#include "server/state/table.h"

#include <criterion/criterion.h>

#include "tests/unit/server/ue.h"

static struct table table;

Test(table, ids_go_round_and_skip_those_in_use)
{
    cr_assert_not_null(table_add_at(&table, 1));
    table.last_id = MAX_CONTEXT_ID - 1;
    struct entry *last = table_add(&table), *wrapped = table_add(&table);
    cr_assert(last->id == MAX_CONTEXT_ID && wrapped->id == 2);
    cr_assert_eq(table_from(&table, 3), last);
    cr_assert_null(table_find(&table, ALL_CONTEXTS));

    wrapped->had_context = true;
    table_remove(&table, wrapped);
    table_remove(&table, last);
    cr_assert_eq(table_add(&table)->id, 3);
    cr_assert_null(table.pages[MAX_CONTEXT_ID / TABLE_PAGE_SIZE]);
    table_free(&table);
}

Test(table, the_first_timer_is_always_the_earliest)
{
    enum { ENTRIES = 100 };
    int64_t frames[ENTRIES + 1];
    for (size_t id = 1; id <= ENTRIES; id++) {
        table_add(&table);
        frames[id] = NEVER;
    }
    uint64_t seed = 1;
    for (int step = 0; step < 5000; step++) {
        unsigned id = 1 + draw(&seed, ENTRIES);
        frames[id] = draw(&seed, 3) ? draw(&seed, 1000) : NEVER;
        table_set_timer(&table, table_find(&table, id), frames[id]);
        int64_t earliest = NEVER;
        for (size_t i = 1; i <= ENTRIES; i++)
            earliest = MIN(earliest, frames[i]);
        struct entry *entry;
        if (table_first_timer(&table, &entry) != earliest || (entry && frames[entry->id] != earliest))
            cr_assert_fail("wrong at step %d", step);
    }
    table_free(&table);
}
