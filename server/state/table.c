#include "server/state/table.h"

#include <stdlib.h>

#include "server/state/timeline.h"

struct table_page {
    size_t count;
    struct entry entries[TABLE_PAGE_SIZE];
};

struct entry *table_find(const struct table *table, uint32_t id)
{
    struct table_page *page = id <= MAX_CONTEXT_ID ? table->pages[id / TABLE_PAGE_SIZE] : NULL;
    return page && page->entries[id % TABLE_PAGE_SIZE].id ? &page->entries[id % TABLE_PAGE_SIZE] : NULL;
}

struct entry *table_from(const struct table *table, uint32_t id)
{
    while (id <= MAX_CONTEXT_ID) {
        struct entry *entry = table_find(table, id);
        if (entry)
            return entry;
        id += table->pages[id / TABLE_PAGE_SIZE] ? 1 : TABLE_PAGE_SIZE - id % TABLE_PAGE_SIZE;
    }
    return NULL;
}

/* The page that new ids come from stays, or each call on a quiet node would allocate it anew. */
static void free_page_if_idle(struct table *table, uint32_t id)
{
    size_t index = id / TABLE_PAGE_SIZE;
    if (table->pages[index] && !table->pages[index]->count && index != table->last_id / TABLE_PAGE_SIZE) {
        free(table->pages[index]);
        table->pages[index] = NULL;
    }
}

struct entry *table_add_at(struct table *table, uint32_t id)
{
    struct table_page **page = &table->pages[id / TABLE_PAGE_SIZE];
    if (!table_reserve_timer(table) || (!*page && !(*page = calloc(1, sizeof **page))))
        return NULL;
    (*page)->count++;
    table->count++;
    struct entry *entry = &(*page)->entries[id % TABLE_PAGE_SIZE];
    entry->id = id;
    return entry;
}

struct entry *table_add(struct table *table)
{
    if (table->count == MAX_CONTEXT_ID)
        return NULL;
    uint32_t before = table->last_id, id = before;
    do
        id = id % MAX_CONTEXT_ID + 1;
    while (table_find(table, id));

    struct entry *entry = table_add_at(table, id);
    if (entry) {
        table->last_id = id;
        free_page_if_idle(table, before);
    }
    return entry;
}

void table_remove(struct table *table, struct entry *entry)
{
    uint32_t id = entry->id;
    table_set_timer(table, entry, NEVER);
    if (!entry->had_context && id == table->last_id)
        table->last_id--;
    free(entry->user_plane);
    *entry = (struct entry){0};
    table->count--;
    table->pages[id / TABLE_PAGE_SIZE]->count--;
    free_page_if_idle(table, id);
}

void table_free(struct table *table)
{
    for (size_t i = 0; i < COUNT_OF(table->pages); i++)
        free(table->pages[i]);
    free(table->timers);
}
