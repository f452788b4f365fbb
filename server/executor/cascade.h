/* Events: for one context, or as a cascade over many, a few at a time, so that it holds neither the loop nor memory. */
#pragma once

#include "server/executor/executor.h"

struct cascade;
/* Called once. The cascade is freed afterwards. */
typedef void cascade_done(struct cascade *cascade);

struct cascade {
    /* For its starter. */
    bool waits_for_node_bs; /* it is done only when they have confirmed their resets */
    void *arg;
    struct fault fault; /* the first of any job */
    bool is_abandoned;  /* the service has stopped before it was done */
    bool has_waited;    /* it is done from the loop, and not within cascade_start() */

    struct executor *executor;
    struct context_event event;
    cascade_done *done;
    struct buffer ids;    /* of uint32_t */
    uint64_t last_serial; /* contexts that came later are not meant, whatever their ids */
    size_t started, ended;
    struct error reason; /* of `fault` */
    struct event *continuation;
    struct cascade *next;
};

/* For one context. Nobody waits for it. */
void cascade_to_one(struct executor *executor, struct subject *subject, struct context_event event);

/* NULL without memory. Add the contexts, and then start it. */
struct cascade *cascade_new(struct executor *executor, struct context_event event, cascade_done *done, void *arg);
void cascade_add(struct cascade *cascade, const struct subject *subject);
/* A short one may be done when this returns. */
void cascade_start(struct cascade *cascade);

/* Lets those go on that were waiting for Node Bs. */
void cascades_review(struct executor *executor);
void cascades_abandon(struct executor *executor);
