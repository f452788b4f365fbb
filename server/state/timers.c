#include "server/state/timers.h"

#include <stdlib.h>

#include "server/state/timeline.h"

enum { FIRST_CAPACITY = 64 };

struct timer {
    int64_t frame;
    struct subject *subject;
};

bool timers_reserve(struct timers *timers, size_t subjects)
{
    if (subjects <= timers->capacity)
        return true;
    size_t capacity = MAX(MAX(2 * timers->capacity, subjects), FIRST_CAPACITY);
    struct timer *heap = realloc(timers->heap, capacity * sizeof *heap);
    if (!heap)
        return false;
    timers->heap = heap;
    timers->capacity = capacity;
    return true;
}

void timers_free(struct timers *timers)
{
    free(timers->heap);
}

static void put(struct timers *timers, size_t place, struct timer timer)
{
    timers->heap[place] = timer;
    timer.subject->timer = (uint32_t)place + 1;
}

/* Fills the hole at `place` with the timer, moving others up or down as the heap needs. */
static void sift(struct timers *timers, size_t place, struct timer timer)
{
    const struct timer *heap = timers->heap;
    while (place && heap[(place - 1) / 2].frame > timer.frame) {
        put(timers, place, heap[(place - 1) / 2]);
        place = (place - 1) / 2;
    }
    while (2 * place + 1 < timers->count) {
        size_t child = 2 * place + 1;
        if (child + 1 < timers->count && heap[child + 1].frame < heap[child].frame)
            child++;
        if (heap[child].frame >= timer.frame)
            break;
        put(timers, place, heap[child]);
        place = child;
    }
    put(timers, place, timer);
}

void timers_set(struct timers *timers, struct subject *subject, int64_t frame)
{
    if (frame != NEVER) {
        sift(timers, subject->timer ? subject->timer - 1 : timers->count++, (struct timer){frame, subject});
    } else if (subject->timer) {
        struct timer last = timers->heap[--timers->count];
        if (last.subject != subject)
            sift(timers, subject->timer - 1, last);
        subject->timer = 0;
    }
}

int64_t timers_first(const struct timers *timers, struct subject **subject)
{
    *subject = timers->count ? timers->heap[0].subject : NULL;
    return *subject ? timers->heap[0].frame : NEVER;
}
