/* The procedures of NBAP and RNSAP alike. They do no I/O and change nothing: each proposes a new context, or refuses.
 */
#pragma once

#include "config/cells.h"
#include "server/state/timeline.h"

/* All that a procedure may know besides its context. */
struct situation {
    const struct cells *cells;
    unsigned hard_split_lengths;
    int64_t now;
    struct arena *arena;
};

struct proposal {
    struct fault fault;        /* a refusal of the whole request */
    struct fault *link_faults; /* setup and addition: one for each link asked for */
    struct context *next;      /* a draft; NULL if nothing is to change. Without links, the context ends */
    const char *remark;        /* why a request that is answered as done was not, or not wholly; or NULL */
};

enum phase { PHASE_NONE, PHASE_ACTIVE, PHASE_PREPARED, PHASE_COMMITTED, PHASE_COUNT };

enum phase context_phase(const struct context *context, int64_t now);

/* Any request about one context, which is NULL for a setup or an unknown id. A new context has no id yet. */
struct proposal propose(const struct context *context, const struct request *request,
                        const struct situation *situation);

/* The context as it is by now: old bearers and old history are gone. */
struct proposal propose_settling(const struct context *context, const struct situation *situation);
struct proposal propose_end(const struct context *context, const struct situation *situation);
struct proposal propose_loss_of_node_b(const struct context *context, uint8_t node_b,
                                       const struct situation *situation);

/* From a RADIO INTERFACE PARAMETER UPDATE. Offsets are in quarter dB. */
struct power_update {
    struct maybe cfn, tfci_po, tfci_po_primary;
};

struct ssdt_report {
    int64_t frame;
    uint8_t commands[SSDT_ID_COUNT]; /* how many named each identity */
};

struct proposal propose_power(const struct context *context, const struct power_update *update,
                              const struct situation *situation);
struct proposal propose_ssdt(const struct context *context, const struct ssdt_report *report,
                             const struct situation *situation);

/* Takes back link `index` of a setup or addition, which its Node B has refused. */
void withdraw_link(struct proposal *proposal, const struct request *request, size_t index, struct fault fault);

/* The response or failure for a proposal that was not refused whole. `host` is where its new bearers listen. */
bool compose_reply(const struct context *context, const struct request *request, const struct proposal *proposal,
                   struct bearer_address host, const struct situation *situation, struct reply *reply);

enum { CONTROL_PORT = 1 };
