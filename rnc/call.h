/* What a serving RNC knows of one UE on one node, and the requests that follow from that and a plan. No I/O. */
#pragma once

#include "base/error.h"
#include "rnc/plan.h"

/* Start with the protocol and a fresh `peer_context`, or fill it in from the node's own account of the link. */
struct call {
    enum protocol protocol;
    uint32_t context, peer_context;
    uint64_t connection; /* Iur */
    bool tdd;
    struct call_radio {
        enum planned_split split;
        unsigned tfci2_bits, count, count2;
        uint8_t po1;
        unsigned packet_dchs; /* how many of our two it has */
        bool has_dsch, has_tfci2_bearer;
        uint8_t dsch;
    } radio, prepared;
    size_t link_count;
    struct call_link {
        uint8_t rl, frame_offset;
        uint16_t cell;
    } links[MAX_LINKS];
    struct bearer_address bearer; /* one that takes control frames; its port is 0 if there is none */
};

/*
 * Builds any request about the UE: setup, addition, deletion (of `plan->rls`, or else all links), prepare, commit and
 * compressed mode command (both need `plan->cfn`), cancel, unsynchronised reconfiguration, or a reset of its context.
 * It points into the plan and the arena. Only what cannot be put into a message fails: judging is left to the node.
 */
bool call_request(const struct call *call, enum procedure procedure, const struct plan *plan, struct arena *arena,
                  struct request *request, struct error *error);

/* Takes note of a request's result. `reply` is NULL for a procedure that has none. */
void call_update(struct call *call, const struct request *request, const struct reply *reply);

/* Random, so that separate runs and users do not collide. */
uint32_t fresh_peer_context(void);
