/*
 * The procedures of NBAP and RNSAP alike. They do no I/O and change nothing. Each refuses, or proposes its subject's
 * next value, the messages to send, and what follows for other subjects.
 */
#pragma once

#include "server/state/selection.h"
#include "server/state/state.h"
#include "server/state/timeline.h"

/* All that a procedure may read besides its subject. */
struct node_view {
    const struct cell_table *cells;
    unsigned hard_split_lengths;
    int64_t now;
    struct arena *arena;
};

/* A message that the node starts. It leaves once the change is stored. */
struct outgoing {
    struct request request;
    struct maybe context; /* it goes to the RNC of this UE; without one, to every RNC */
    struct outgoing *next;
    /* The outbox fills in these. */
    struct bytes pdu;
    uint32_t associations; /* how many took it */
};

/* An end of links that no request about their context has asked for. */
struct loss {
    const char *reason; /* for watchers; a constant */
    uint8_t node_b;     /* only the links at this Node B end; with 0, all do */
};

/* What follows for other subjects. The reply waits until it has happened, at the Node Bs too. */
struct consequence {
    struct selection contexts;
    struct loss loss;
};

struct proposal {
    struct fault fault;        /* a refusal of the whole request */
    const char *remark;        /* why a request that is answered as done was not, or not wholly; or NULL */
    struct fault *link_faults; /* for a procedure that adds links: one for each that was asked for */
    /* A draft of the subject's next value, or NULL if that is not to change. A context without links ends. */
    union {
        void *draft;
        struct node_state *node;
        struct cell_state *cell;
        struct context *context;
    };
    struct outgoing *outbox;
    const struct consequence *consequence;
};

/* ---- Requests (rules.c) ---- */

/* `value` is that of the procedure's subject, or NULL if there is none such. A new context has no id yet. */
struct proposal procedure_propose(const void *value, const struct request *request, const struct node_view *view);

/* All that a reply is made from. */
struct reply_source {
    const void *before; /* the subject's value */
    const struct request *request;
    const struct proposal *proposal; /* which was not refused whole */
    struct bearer_address host;      /* where its new bearers listen */
    const struct node_view *view;
};

/* The response or the failure. False without memory. */
bool procedure_reply(const struct reply_source *source, struct reply *reply);

/* Takes back link `index` of a setup or addition, which its Node B has refused. */
void link_withdraw(struct proposal *proposal, const struct request *request, size_t index, struct fault fault);

enum { CONTROL_PORT = 1 };

/* ---- What happens to a context without a request ---- */

enum phase { PHASE_NONE, PHASE_ACTIVE, PHASE_PREPARED, PHASE_COMMITTED, PHASE_COUNT };

enum phase context_phase(const struct context *context, int64_t now);

/* The context as it is by now: old bearers and old history are gone. */
struct proposal phases_settle(const struct context *context, const struct node_view *view);
struct proposal link_propose_loss(const struct context *context, const struct loss *loss, const struct node_view *view);

/* From a RADIO INTERFACE PARAMETER UPDATE. Offsets are in quarter dB. */
struct power_update {
    struct maybe cfn, tfci_po, tfci_po_primary;
};

struct ssdt_report {
    int64_t frame;
    uint8_t commands[SSDT_ID_COUNT]; /* how many named each identity */
};

struct proposal power_propose_update(const struct context *context, const struct power_update *update,
                                     const struct node_view *view);
struct proposal power_propose_ssdt(const struct context *context, const struct ssdt_report *report,
                                   const struct node_view *view);

/* ---- Messages that the node starts ---- */

/* `context` is the UE's, or NULL if only its S-RNTI is known. */
struct proposal transfer_propose(const struct context *context, uint32_t s_rnti, struct transfer_indication indication,
                                 const struct node_view *view);
