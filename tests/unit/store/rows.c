/* A configuration has one row for as long as a context uses it, whichever transactions fail. */
#include "server/store/rows.h"

#include <criterion/criterion.h>
#include <stdlib.h>
#include <string.h>

enum { CONTEXTS = 6, CONFIGS = 4 };

static sqlite3 *handle;
static struct rows rows;
static struct error error;

static void open_database(void)
{
    cr_assert_eq(sqlite3_open(":memory:", &handle), SQLITE_OK);
    cr_assert(rows_create_tables(handle, &error) && rows_prepare(&rows, handle, &error));
}

static void close_database(void)
{
    rows_free(&rows);
    sqlite3_close(handle);
}

TestSuite(rows, .init = open_database, .fini = close_database);

/* Bit n of `used` stands for names[n]. With none, the context is deleted. */
static void change_context(uint32_t id, const char *const *names, unsigned used)
{
    struct buffer list = {.limit = 1024};
    for (size_t i = 0; used >> i; i++) {
        size_t size = strlen(names[i]);
        if (used >> i & 1) {
            buffer_append(&list, &size, sizeof size);
            buffer_append(&list, names[i], size);
        }
    }
    struct row_change change = {.kind = RECORD_CONTEXT, .id = id, .configs = buffer_bytes(&list), .deletes = !used};
    cr_assert(rows_change(&rows, &change, &error), "%s", error.text);
    buffer_free(&list);
}

static int64_t count_configs(void)
{
    int64_t count;
    cr_assert(sql_read_number(handle, "SELECT count(*) FROM configs", &count, &error));
    return count;
}

Test(rows, the_configurations_are_those_in_use_after_any_commit_or_rollback)
{
    static const char *const names[CONFIGS] = {"a", "b", "c", "d"};
    unsigned committed[CONTEXTS] = {0}, seed = 1;
    for (int transaction = 0; transaction < 2000; transaction++) {
        unsigned current[CONTEXTS];
        memcpy(current, committed, sizeof current);
        cr_assert(sql_execute(handle, &error, "BEGIN"));
        for (int changes = rand_r(&seed) % 8; changes >= 0; changes--) {
            uint32_t id = rand_r(&seed) % CONTEXTS;
            current[id] = rand_r(&seed) % 3 ? 0 : rand_r(&seed) % (1 << CONFIGS);
            change_context(id, names, current[id]);
        }
        bool commits = rand_r(&seed) % 2;
        cr_assert(sql_execute(handle, &error, "%s", commits ? "COMMIT" : "ROLLBACK"));
        rows_end_transaction(&rows, commits);
        if (commits)
            memcpy(committed, current, sizeof current);
        unsigned in_use = 0;
        for (size_t i = 0; i < CONTEXTS; i++)
            in_use |= committed[i];
        cr_assert_eq(count_configs(), __builtin_popcount(in_use), "after transaction %d", transaction);
    }
}

Test(rows, two_configurations_with_one_crc_stay_apart)
{
    static const char *const twins[] = {"plumless", "buckeroo"};
    change_context(1, twins, 1);
    change_context(2, twins, 2);
    change_context(3, twins, 2);
    int64_t distance;
    cr_assert(sql_read_number(handle, "SELECT max(id) - min(id) FROM configs", &distance, &error));
    cr_assert(count_configs() == 2 && distance == 1);
    change_context(1, twins, 0);
    cr_assert_eq(count_configs(), 1);
}
