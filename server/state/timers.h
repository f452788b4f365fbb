/* Which subject has something due next: a binary heap of frames. */
#pragma once

#include "server/state/subject.h"

/* Start with `{0}`. */
struct timers {
    struct timer *heap;
    size_t count, capacity;
};

/* Makes room for this many subjects, so that setting a timer cannot fail. */
bool timers_reserve(struct timers *timers, size_t subjects);
void timers_free(struct timers *timers);

/* Sets, moves or with NEVER clears a subject's timer. */
void timers_set(struct timers *timers, struct subject *subject, int64_t frame);
/* The earliest timer's frame, and its subject; NEVER if there is none. */
int64_t timers_first(const struct timers *timers, struct subject **subject);
