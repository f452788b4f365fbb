/* Runs a scenario's steps in turn, and holds what they share. */
#pragma once

#include "asn1/tree.h"
#include "client/scenario/report.h"
#include "client/scenario/scenario.h"
#include "rnc/call.h"

enum { MAX_LEGS = 1024, MAX_FIXED_CELLS = 256, MAX_OVERDUE = 64 };

/* One UE's context on one node. */
struct leg {
    const char *ue;
    size_t node;
    struct call call;
    struct maybe node_b_contexts[MAX_RL + 1]; /* behind a drift RNC, as last seen */
    const struct plan *radio;                 /* what the UE's first `join` asked for */
};

struct station {
    struct runner *runner;
    size_t index;
    struct remote *remote, *dedicated; /* the same, unless the node has a dedicated port */
    uint64_t mark;                     /* the frame that `at` counts from */
    struct maybe overdue[MAX_OVERDUE]; /* the latest transactions whose steps gave up waiting, in a ring */
    size_t overdue_count;
};

struct runner {
    const struct scenario *scenario;
    struct network *network; /* NULL in a rehearsal */
    struct report *report;
    struct arena *arena; /* lives as long as the scenario */
    struct station stations[MAX_NODES];
    struct leg *legs[MAX_LEGS];
    size_t leg_count;
    uint16_t fixed_cells[MAX_FIXED_CELLS]; /* known to lack flexible hard split */
    size_t fixed_cell_count;
    uint16_t last_transaction;
    bool has_mark;
    /* The step in hand. */
    struct arena scratch;
    double timeout;
    json_t *result;
    struct tree *answer; /* the PDU that `expect: {fields: ...}` looks into */
    struct exchange *exchange;
    struct error stray; /* a message that no step was waiting for */
    struct error error;
};

#define STEP_FAILS(runner, status, ...) (error_set(&(runner)->error, __VA_ARGS__), (status))

/* Goes through every step without a network, so that a mistake is found before anything is sent. */
bool scenario_rehearse(const struct scenario *scenario, struct arena *arena, struct error *error);

struct run_options {
    bool keep_going; /* after a step has failed */
    bool keep;       /* the links, at the end */
};

/* The status is the first failed step's. */
enum exit_status scenario_run(const struct scenario *scenario, struct run_options options, struct network *network,
                              struct report *report, struct arena *arena);

static inline bool rehearsing(const struct runner *runner)
{
    return !runner->network;
}

static inline const struct node_options *options_of(const struct runner *runner, size_t node)
{
    return &runner->scenario->nodes[node].options;
}

/* Takes over `value`. */
void set_result(struct runner *runner, const char *key, json_t *value);
void set_outcome(struct runner *runner, const char *outcome);
/* Whether the outcome so far is "success" or "nothing". */
bool went_well(const struct runner *runner);

/* ---- legs.c ---- */

/* The UE's latest leg on the node, with links or not. NULL if it has had none. */
struct leg *find_leg(struct runner *runner, const char *ue, size_t node);
/* The same, with an error if there is none. */
struct leg *need_leg(struct runner *runner, const char *ue, size_t node);
struct leg *add_leg(struct runner *runner, const char *ue, size_t node, const struct call *call);
/* The link that the plan's `rl` or `cell` names, or else the first. */
bool pick_link(struct runner *runner, const struct leg *leg, const struct plan *plan, uint8_t *rl);
void note_cell(struct runner *runner, struct cell_capability cell);
bool cell_is_flexible(const struct runner *runner, uint16_t cell);

/* ---- clock.c ---- */

/* Puts the mark `after` frames from now, on every node, and gives the CFN that the leg's first link has then. */
enum exit_status set_mark(struct runner *runner, const struct leg *leg, int64_t after, int64_t *cfn);
/* Waits until `offset` frames past the mark. */
enum exit_status wait_for_mark(struct runner *runner, size_t node, int64_t offset);

/* ---- exchange.c ---- */

struct outgoing {
    size_t node;
    struct bytes pdu;
    struct call *call;  /* the UE that it is about, or NULL */
    bool expects_reply; /* or else it is followed by a probe, to learn that the node has dealt with it */
};

/* The reply or error indication, or NULL. It lives until the step ends. */
enum exit_status exchange(struct runner *runner, struct outgoing outgoing, const struct reply **reply);
/* Runs `trigger`, and waits for a request of that procedure from the node. */
enum exit_status await_request(struct runner *runner, size_t node, enum procedure procedure,
                               enum exit_status (*trigger)(struct runner *runner, const struct step *step),
                               const struct step *step, const struct request **request);
/* Gives the request a fresh transaction id, and encodes it. */
bool encode_request(struct runner *runner, struct request *request, struct bytes *pdu);
bool keep_answer(struct runner *runner, enum protocol protocol, struct bytes pdu);
extern const struct peer_handler station_listener;

/* ---- edits.c ---- */

/* `edits` may be NULL. */
bool apply_edits(struct runner *runner, const struct yaml_value *edits, struct tree *tree);

/* ---- expect.c ---- */

/* In a rehearsal it checks only that each key is one that the result has. */
bool meets_expectation(struct runner *runner, const struct step *step);
bool expects_outcome(const struct step *step, const char *outcome);
bool expects_refusal(const struct step *step);
