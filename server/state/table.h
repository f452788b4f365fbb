/* Every context, by its id; and which of them has a change coming next. */
#pragma once

#include "server/state/context.h"

enum { TABLE_PAGE_SIZE = 256 };

/* What a reset goes by. The entry has them, since a reset must also catch a setup that is under way. */
struct entry_keys {
    uint8_t protocol;
    uint16_t rnc; /* RNSAP only */
    uint32_t peer_context;
};

/* The entries with one key form a ring, in the order of their arrival. */
enum entry_index { BY_PEER_CONTEXT, BY_OWNER, INDEX_COUNT };
enum { RNC_ID_COUNT = 4096 };

/* A context's place. It is taken from the arrival of the setup request until the last job for it is done. */
struct entry {
    uint32_t id; /* 0 while it is free */
    struct entry_keys keys;
    struct ring_links {
        uint32_t next, previous; /* ids */
    } rings[INDEX_COUNT];
    uint64_t serial;         /* tells it from an earlier entry with the same id */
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
    uint64_t last_serial;
    /* The id of each ring's first entry, or 0. Only the pages that are touched take memory. */
    uint32_t first_by_peer_context[ALL_CONTEXTS + 1];
    uint32_t first_by_owner[1 + RNC_ID_COUNT]; /* NBAP, and then each RNC id of RNSAP */
    struct timer *timers;                      /* a binary heap, with room for every entry */
    size_t timer_count, timer_capacity;
};

struct entry *table_find(const struct table *table, uint32_t id);
/* The entry with the lowest id from `id` on, or NULL. */
struct entry *table_from(const struct table *table, uint32_t id);

/* The entries with the key that `keys` has in this index: the first if `after` is NULL, then the next, and then NULL.
 */
struct entry *table_next_with_key(struct table *table, enum entry_index index, struct entry_keys keys,
                                  const struct entry *after);

/* Under the next free id, or under a given free one. NULL if there is none, or without memory. */
struct entry *table_add(struct table *table, struct entry_keys keys);
struct entry *table_add_at(struct table *table, uint32_t id, struct entry_keys keys);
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
