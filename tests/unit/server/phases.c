#include <criterion/criterion.h>

#include "tests/unit/server/ue.h"

#define STAYS                                                                                                          \
    {                                                                                                                  \
        CAUSE_NONE, UNCHANGED                                                                                          \
    }
#define TO(phase)                                                                                                      \
    {                                                                                                                  \
        CAUSE_NONE, PHASE_##phase                                                                                      \
    }
#define REFUSED(cause)                                                                                                 \
    {                                                                                                                  \
        CAUSE_##cause, UNCHANGED                                                                                       \
    }

enum { UNCHANGED = -1 };

// clang-format off
static const struct {
    enum cause cause;
    int phase;
} expected[][PHASE_COUNT] = {
    /*                             none                      active                prepared              committed */
    [PROCEDURE_SETUP]           = {TO(ACTIVE),               REFUSED(WRONG_STATE), REFUSED(WRONG_STATE), REFUSED(WRONG_STATE)},
    [PROCEDURE_ADDITION]        = {REFUSED(UNKNOWN_CONTEXT), TO(ACTIVE),           REFUSED(WRONG_STATE), REFUSED(CFN_NOT_ELAPSED)},
    [PROCEDURE_DELETION]        = {STAYS,                    TO(NONE),             TO(NONE),             TO(NONE)},
    [PROCEDURE_PREPARE]         = {REFUSED(UNKNOWN_CONTEXT), TO(PREPARED),         REFUSED(WRONG_STATE), REFUSED(CFN_NOT_ELAPSED)},
    [PROCEDURE_COMMIT]          = {REFUSED(UNKNOWN_CONTEXT), REFUSED(WRONG_STATE), TO(COMMITTED),        REFUSED(WRONG_STATE)},
    [PROCEDURE_CANCEL]          = {REFUSED(UNKNOWN_CONTEXT), STAYS,                TO(ACTIVE),           STAYS},
    [PROCEDURE_RECONFIGURATION] = {REFUSED(UNKNOWN_CONTEXT), TO(ACTIVE),           REFUSED(WRONG_STATE), REFUSED(CFN_NOT_ELAPSED)},
    [PROCEDURE_COMPRESSED_MODE] = {REFUSED(UNKNOWN_CONTEXT), TO(ACTIVE),           REFUSED(WRONG_STATE), REFUSED(CFN_NOT_ELAPSED)},
};
// clang-format on

static struct ue ue_in(enum protocol protocol, enum phase phase, struct plan *plan)
{
    static const enum procedure way[] = {PROCEDURE_SETUP, PROCEDURE_PREPARE, PROCEDURE_COMMIT};
    struct ue ue = ue_new(protocol);
    *plan = (struct plan)DEFAULT_PLAN;
    plan->count = 4;
    plan->cfn = 100;
    for (size_t i = 0; i < phase; i++)
        cr_assert_eq(ue_run(&ue, way[i], plan), CAUSE_NONE);
    cr_assert_eq(context_phase(ue.context, ue.now), phase);
    return ue;
}

Test(phases, every_request_in_every_state)
{
    for (enum protocol protocol = 0; protocol < PROTOCOL_COUNT; protocol++) {
        for (enum procedure procedure = PROCEDURE_SETUP; procedure < COUNT_OF(expected); procedure++) {
            for (enum phase phase = 0; phase < PHASE_COUNT; phase++) {
                struct plan plan;
                struct ue ue = ue_in(protocol, phase, &plan);
                const struct context *before = ue.context;
                cr_expect_eq(ue_run(&ue, procedure, &plan), expected[procedure][phase].cause, "%s in phase %d",
                             procedure_names[procedure], phase);
                int after = ue.context == before ? UNCHANGED : (int)context_phase(ue.context, ue.now);
                cr_expect_eq(after, expected[procedure][phase].phase, "%s in phase %d", procedure_names[procedure],
                             phase);
                ue_free(&ue);
            }
        }
    }
}

Test(phases, the_cfn_a_reset_and_a_power_update_in_every_state)
{
    for (enum phase phase = 0; phase < PHASE_COUNT; phase++) {
        struct plan plan;
        struct ue ue = ue_in(PROTOCOL_NBAP, phase, &plan);
        cr_expect_eq(context_phase(ue.context, ue.now + 99), phase);
        cr_expect_eq(context_phase(ue.context, ue.now + 100), phase == PHASE_COMMITTED ? PHASE_ACTIVE : phase);

        struct node_view view = ue_view(&ue);
        struct proposal power = power_propose_update(ue.context, &(struct power_update){.tfci_po = some(9)}, &view);
        cr_expect_eq(power.fault.cause, phase == PHASE_NONE ? CAUSE_UNKNOWN_CONTEXT : CAUSE_NONE);
        ue_apply(&ue, power);
        cr_expect_eq(context_phase(ue.context, ue.now), phase);
        ue_apply(&ue, link_propose_loss(ue.context, &(struct context_event){.reason = "reset"}, &view));
        cr_expect_null(ue.context);
        ue_free(&ue);
    }
}
