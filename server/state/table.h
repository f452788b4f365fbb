/* Every context, by its id; and which of them has a change coming next. */
#pragma once

#include "server/state/context.h"

enum { TABLE_PAGE_SIZE = 256 };

/* A context's place. It is taken from the arrival of the setup request until the last job for it is done. */
struct entry {
    uint32_t id; /* 0 while it is free */
    /* What a reset goes by, which must also catch a setup that is under way. */
    uint32_t peer_context;
    uint16_t rnc;
    uint8_t protocol;
    bool had_context;        /* if it never does, its id is given out again: a refusal leaves no trace */
    uint32_t timer;          /* its place in the heap plus 1, or 0 */
    struct context *context; /* frozen; NULL before the setup is done */
    uint64_t connection;     /* SCCP */
    struct job *running, *waiting;
    struct user_plane *user_plane; /* from malloc(), when first needed */
};

/* Start with `{0}`. Pages come and go with their entries, which never move. */
struct table {
    struct table_page *pages[MAX_CONTEXT_ID / TABLE_PAGE_SIZE + 1];
    uint32_t last_id; /* ids go round, so that none is reused soon */
    size_t count;
    struct timer *timers; /* a binary heap, with room for every entry */
    size_t timer_count, timer_capacity;
};

struct entry *table_find(const struct table *table, uint32_t id);
/* The entry with the lowest id from `id` on, or NULL. */
struct entry *table_from(const struct table *table, uint32_t id);

/* Under the next free id, or under a given free one. NULL if there is none, or without memory. */
struct entry *table_add(struct table *table);
struct entry *table_add_at(struct table *table, uint32_t id);
/* The caller frees the context. */
void table_remove(struct table *table, struct entry *entry);
/* After every entry has been removed. */
void table_free(struct table *table);

/* Sets, moves or with NEVER clears an entry's timer (timers.c). */
void table_set_timer(struct table *table, struct entry *entry, int64_t frame);
/* The earliest timer's frame, and its entry; NEVER if there is none. */
int64_t table_first_timer(const struct table *table, struct entry **entry);
/* For table_add_at(), so that setting a timer cannot fail. */
bool table_reserve_timer(struct table *table);
