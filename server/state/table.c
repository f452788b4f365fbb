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

static uint32_t *first_of_ring(struct table *table, enum entry_index index, struct entry_keys keys)
{
    if (index == BY_PEER_CONTEXT)
        return &table->first_by_peer_context[keys.peer_context & ALL_CONTEXTS];
    return &table->first_by_owner[keys.protocol == PROTOCOL_NBAP ? 0 : 1 + keys.rnc % RNC_ID_COUNT];
}

static struct ring_links *ring_links_of(const struct table *table, enum entry_index index, uint32_t id)
{
    return &table->pages[id / TABLE_PAGE_SIZE]->entries[id % TABLE_PAGE_SIZE].rings[index];
}

static void join_ring(struct table *table, enum entry_index index, struct entry *entry)
{
    uint32_t *first = first_of_ring(table, index, entry->keys);
    if (!*first) {
        *first = entry->id;
        entry->rings[index] = (struct ring_links){entry->id, entry->id};
        return;
    }
    uint32_t last = ring_links_of(table, index, *first)->previous;
    entry->rings[index] = (struct ring_links){.next = *first, .previous = last};
    ring_links_of(table, index, last)->next = entry->id;
    ring_links_of(table, index, *first)->previous = entry->id;
}

static void leave_ring(struct table *table, enum entry_index index, const struct entry *entry)
{
    struct ring_links links = entry->rings[index];
    ring_links_of(table, index, links.previous)->next = links.next;
    ring_links_of(table, index, links.next)->previous = links.previous;
    uint32_t *first = first_of_ring(table, index, entry->keys);
    if (*first == entry->id)
        *first = links.next == entry->id ? 0 : links.next;
}

struct entry *table_next_with_key(struct table *table, enum entry_index index, struct entry_keys keys,
                                  const struct entry *after)
{
    uint32_t first = *first_of_ring(table, index, keys);
    if (!after)
        return table_find(table, first);
    return after->rings[index].next == first ? NULL : table_find(table, after->rings[index].next);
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

struct entry *table_add_at(struct table *table, uint32_t id, struct entry_keys keys)
{
    struct table_page **page = &table->pages[id / TABLE_PAGE_SIZE];
    if (!table_reserve_timer(table))
        return NULL;
    if (!*page)
        *page = calloc(1, sizeof **page);
    if (!*page)
        return NULL;
    (*page)->count++;
    table->count++;
    struct entry *entry = &(*page)->entries[id % TABLE_PAGE_SIZE];
    *entry = (struct entry){.id = id, .keys = keys, .serial = ++table->last_serial};
    for (enum entry_index index = 0; index < INDEX_COUNT; index++)
        join_ring(table, index, entry);
    return entry;
}

struct entry *table_add(struct table *table, struct entry_keys keys)
{
    if (table->count == MAX_CONTEXT_ID)
        return NULL;
    uint32_t before = table->last_id, id = before;
    do
        id = id % MAX_CONTEXT_ID + 1;
    while (table_find(table, id));

    struct entry *entry = table_add_at(table, id, keys);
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
    for (enum entry_index index = 0; index < INDEX_COUNT; index++)
        leave_ring(table, index, entry);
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
