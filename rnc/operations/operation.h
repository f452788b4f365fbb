/*
 * What the asking side does for each procedure that it can start: how a plan becomes a request, and what the result
 * means for the call. Commands, scenarios and load all go through this table. Nothing here does I/O.
 */
#pragma once

#include "rnc/call.h"

enum { MAX_OPERATION_OPTIONS = 5 };

enum operation_trait {
    TAKES_A_FRAME = 1 << 0,    /* it can take effect in a later frame, which a scenario may give as `after` */
    NEEDS_CFN = 1 << 1,        /* the plan must name that frame */
    BEGINS_SWITCH = 1 << 2,    /* the node changes its configuration at the CFN, and refuses changes until then */
    WAITS_FOR_SWITCH = 1 << 3, /* it is refused before that CFN, and has no reply that would tell us to try again */
};

/* Fills in the body of a request whose header and ids are set. The body may point into the plan and the arena. */
typedef bool operation_builder(const struct call *call, const struct plan *plan, struct arena *arena,
                               struct request *request, struct error *error);
/* Takes note of a request that the node has accepted, or of a reply that speaks of new links one by one. */
typedef void operation_noter(struct call *call, const struct request *request, const struct reply *reply);
/* Returns the likely reason for a refusal, or NULL. The reply itself has only a cause. */
typedef const char *operation_explainer(const struct request *request, struct arena *arena);

/* What tfcictl needs to make a command `NAME CONTEXT` of an operation. The texts are as in struct command. */
struct operation_command {
    const char *summary, *details, *example;
    /* Optional. Checks the user's options, and fills in those that follow from others. */
    bool (*complete_plan)(struct plan *plan, struct error *error);
};

struct operation {
    const char *name; /* of its scenario step and its command; NULL if we never start the procedure */
    const struct option_spec *options[MAX_OPERATION_OPTIONS]; /* the parts of the plan that it reads */
    unsigned traits;
    /* The rest are optional. */
    operation_builder *build;
    operation_noter *note;
    operation_explainer *explain;
    const struct operation_command *command;
};

/* Never NULL. A procedure that we never start has an empty row. */
const struct operation *operation_of(enum procedure procedure);
bool operation_has(enum procedure procedure, enum operation_trait trait);

bool operation_starts_call(enum procedure procedure);
/* Whether it is about a call that exists already. */
bool operation_continues_call(enum procedure procedure);
/* Whether it goes outside any UE's SCCP connection over Iur. Error indications and unknown messages go on one. */
bool operation_is_connectionless(enum procedure procedure);

/* Builds the request. It fails only for what cannot be put into a message, and leaves all judging to the node. */
bool operation_request(const struct call *call, enum procedure procedure, const struct plan *plan, struct arena *arena,
                       struct request *request, struct error *error);
/* Brings the call up to date with a request's result. `reply` is NULL for a procedure that has none. */
void operation_note_result(struct call *call, const struct request *request, const struct reply *reply);
/* Returns the likely reason why the node refused the request, or NULL. */
const char *operation_explain_refusal(const struct request *request, struct arena *arena);
