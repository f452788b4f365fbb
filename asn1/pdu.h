/* NBAP and RNSAP PDUs to model/ and back, with clause 10 applied on the way in. */
#pragma once

#include "base/arena.h"
#include "base/buffer.h"
#include "base/error.h"
#include "model/message.h"

struct pdu_options {
    bool skip_unsupported; /* ignore the IEs of features that we lack, whatever their criticality */
    unsigned max_depth;    /* of nested types; 0 for the default */
    bool any_reply;        /* take the outcome of a procedure that we lack as a reply, with its cause and context ids */
};

enum verdict {
    RECEIVED_REQUEST, /* `request` is whole; its diagnostics name the notify IEs that were passed over */
    RECEIVED_REPLY,   /* `reply` is whole: a response, a failure or an error indication */
    RECEIVED_FAULTY, /* execute nothing, and answer with pdu_refusal(); `request` has the header, ids and diagnostics */
    RECEIVED_IGNORED, /* send nothing; `request.header` has what could be read */
};

struct received {
    enum verdict verdict;
    struct fault fault; /* why it is faulty or ignored, with the field path and bit where there is one */
    bool too_deep;      /* the fault is that of `max_depth` */
    struct request request;
    struct reply reply;
};

/* What `received` points to lives in the arena, not in `pdu`. */
void pdu_receive(enum protocol protocol, struct bytes pdu, const struct pdu_options *options, struct arena *arena,
                 struct received *received);

/*
 * The answer that refuses a request: its failure message, or an error indication where it has none or that cannot be
 * filled in. NBAP failures need `peer_context`, so a caller that knows the context fills that into the request first.
 * With CAUSE_ABSTRACT_SYNTAX_NOTIFY, it reports the diagnostics of a request that has no response.
 */
struct reply pdu_refusal(const struct request *request, struct fault fault);

/* The PDU lives in the arena. These fail on a value that the protocol cannot carry, and name it. */
bool pdu_encode_request(const struct request *request, struct arena *arena, struct bytes *pdu, struct error *error);
bool pdu_encode_reply(const struct reply *reply, struct arena *arena, struct bytes *pdu, struct error *error);
