/*
 * The one way in which a context changes: propose, forward to the Node Bs, open ports, store, apply, and only then
 * reply. Jobs for one context run one at a time, in order. With no store and no Node B, a job is done when submitting
 * returns.
 */
#pragma once

#include "net/fp/ports.h"
#include "net/grpc/server.h"
#include "server/procedures/procedures.h"
#include "server/service.h"

enum job_kind {
    JOB_REQUEST,
    JOB_CONTROL_FRAME,
    JOB_SSDT,
    /* These three go to the front of the queue, and no limit holds them back. */
    JOB_RESET,
    JOB_CONNECTION_LOST,
    JOB_NODE_B_LOST,
};

/* Where a job came from. Every part is a handle that may have gone stale by the time that the job is done. */
struct origin {
    uint64_t association; /* 0 unless it came over SCTP */
    uint16_t stream;
    uint64_t connection;
    struct serving_rnc serving_rnc;
    struct net_address local; /* ours, as the peer reached it */
    struct grpc_call call;
    struct fp_datagram datagram;
};

struct job {
    /* The submitter's. */
    enum job_kind kind;
    struct origin origin;
    void (*done)(struct job *job); /* called once; the job is freed afterwards */
    /* JOB_REQUEST: builds the reply before anything is stored, so that a reply that cannot be built changes nothing. */
    struct fault (*prepare_reply)(struct job *job);
    union {
        struct request *request;
        struct fp_frame *frame;
        struct ssdt_report *ssdt;
    };
    uint8_t node_b;               /* JOB_NODE_B_LOST */
    struct cascade *cascade;      /* the one that it is part of, or NULL */
    struct bytes message, answer; /* a control frame as it came; the reply to send */
    struct reply *reply;
    int64_t started_ns;
    struct arena arena;

    /* The executor's. */
    struct service *service;
    struct entry *entry; /* NULL for an unknown context */
    struct situation situation;
    struct proposal proposal; /* its fault says whether the job failed */
    struct context *frozen;
    struct forwarding *forwarding;
    struct open_requests *counted_in;
    struct job *next;
};

bool executor_start(struct service *service);
/* Drops the open jobs without answering them, and frees every context. */
void executor_stop(struct service *service);

/* NULL without memory. */
struct job *job_new(struct service *service, enum job_kind kind, void (*done)(struct job *job));
/* For a job that is never submitted: ends it with this fault, or with none. */
void job_end(struct job *job, struct fault fault);
/* `entry` may be NULL, and may be gone when this returns. */
void job_submit(struct job *job, struct entry *entry);
/* Against limits.open_requests, where work can wait at all. gRPC and the frame protocol count as one peer. */
struct fault job_count_as_open(struct job *job);
/* The context as it stands, or NULL. */
const struct context *job_context(const struct job *job);

/* For JOB_CONNECTION_LOST and JOB_NODE_B_LOST, which nobody waits for. */
void executor_report_loss(struct service *service, struct entry *entry, enum job_kind kind, uint8_t node_b);

/* Ends the contexts that a RESET REQUEST names, and then the job (reset.c). */
void reset_start(struct job *job);

/* ---- cascade.c ---- */

/* The same job for many contexts, a few at a time, so that it neither holds the loop nor takes much memory. */
struct cascade {
    /* The starter's. */
    enum job_kind kind;
    uint8_t node_b;
    bool waits_for_node_bs; /* it is done only when they have confirmed their resets */
    /* Called once, with the first fault of any job. The cascade is freed afterwards. */
    void (*done)(struct cascade *cascade);
    void *arg;
    struct fault fault;
    bool is_abandoned; /* the service has stopped before it was done */

    /* The executor's. */
    struct service *service;
    struct buffer ids;    /* of uint32_t */
    uint64_t last_serial; /* entries that came later are not meant, whatever their ids */
    size_t started, ended;
    struct error reason; /* of `fault` */
    struct event *continuation;
    struct cascade *next;
};

/* NULL without memory. Fill in the starter's part, add the contexts, and start it. */
struct cascade *cascade_new(struct service *service);
void cascade_add(struct cascade *cascade, const struct entry *entry);
/* A short one may be done when this returns. */
void cascade_start(struct cascade *cascade);
/* Lets those go on that were waiting for Node Bs. */
void cascades_review(struct service *service);
/* Ends them all with a fault. */
void cascades_stop(struct service *service);

/* ---- apply.c ---- */

/* Puts a frozen context, or NULL, in the entry's place, with all that follows: ports, timers, counts and watchers. */
void apply_context(struct service *service, struct entry *entry, struct context *frozen, const char *reason);
/* Opens the draft's new bearers. On failure the caller still closes them. */
struct fault open_bearers(struct service *service, struct context *draft, struct arena *arena);
void close_new_bearers(struct service *service, const struct context *draft);

/* ---- frame_timer.c ---- */

bool frame_timer_start(struct service *service);
void frame_timer_set(struct service *service, struct entry *entry);
/* Applies what has fallen due by now. Reads never need this; revisions, ports and watchers do. */
void frame_timer_catch_up(struct service *service);
/* Moves a manual clock, stopping in each frame in which something falls due. */
void frame_timer_advance(struct service *service, int64_t frame);

struct situation situation_now(const struct service *service, struct arena *arena);
