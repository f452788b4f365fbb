/* Monotonic time, and libevent's timers in milliseconds. */
#pragma once

#include <event2/event.h>
#include <stdint.h>
#include <time.h>

static inline uint64_t net_now_ns(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (uint64_t)now.tv_sec * 1000000000 + (uint64_t)now.tv_nsec;
}

static inline uint64_t net_now_ms(void)
{
    return net_now_ns() / 1000000;
}

/* With 0 the event runs after the loop has polled again, so others get their turn. event_active() would not wait. */
static inline void net_timer_start(struct event *timer, uint64_t ms)
{
    event_add(timer, &(struct timeval){.tv_sec = (time_t)(ms / 1000), .tv_usec = (suseconds_t)(ms % 1000 * 1000)});
}

/* Takes NULL, unlike event_free(). */
static inline void net_event_free(struct event *event)
{
    if (event)
        event_free(event);
}
