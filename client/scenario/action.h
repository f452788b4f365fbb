/* What a step can do. Each action gives its result as JSON, which the step's `expect` is then held against. */
#pragma once

#include "client/scenario/runner.h"

struct action {
    const char *name;
    const struct option_group *options; /* over struct step_values */
    const char *main_option;            /* what a bare value means, as in "wait: 10" */
    bool sends_pdu, needs_grpc;
    /*
     * Adds to `runner->result`, whose outcome starts as "success". Any status but EXIT_DONE fails the step, with
     * `runner->error`. In a rehearsal it sends nothing, and gives a result with every key that a real one can have.
     */
    enum exit_status (*run)(struct runner *runner, const struct step *step);
};

/* Ends with NULL. */
extern const struct action *const actions[];

#define VALUE(member) offsetof(struct step_values, member)
#define PLAN_GROUP(specs)                                                                                              \
    {                                                                                                                  \
        specs, VALUE(plan)                                                                                             \
    }
#define GROUPS(...)                                                                                                    \
    (const struct option_group[])                                                                                      \
    {                                                                                                                  \
        __VA_ARGS__,                                                                                                   \
        {                                                                                                              \
            0                                                                                                          \
        }                                                                                                              \
    }

/* `after: FRAMES`, which sets the mark; `at: FRAMES`, which counts from it; and `rl` or `cell`, which pick a link. */
extern const struct option_spec after_options[], at_options[], one_link_options[];

/* Each is defined in steps/, but for the wait, which is in clock.c. */
extern const struct action setup_action, add_action, delete_action, prepare_action, commit_action, cancel_action,
    reconfigure_action, compressed_mode_action, reset_action, send_action, uplink_signalling_action, join_action,
    leave_action, power_action, frame_action, wait_action, link_action, ssdt_action, encode_action, decode_action;

/* steps/procedures.c: builds the request from a plan, sends it, and keeps the call up to date. */
enum exit_status run_procedure(struct runner *runner, const struct step *step, size_t node, enum procedure procedure,
                               const struct plan *plan);
/* steps/frames.c: a RADIO INTERFACE PARAMETER UPDATE for one leg. An absent CFN means at once. */
enum exit_status send_offsets(struct runner *runner, const struct leg *leg, struct maybe po, struct maybe po_primary,
                              struct maybe cfn);
