/* The requests that wait for an answer on one association: their ids, their deadlines, and which PDU answers which. */
#pragma once

#include "asn1/pdu.h"

enum { MAX_TRANSACTIONS = 32768 };

struct event_base;
struct transactions;

enum answer_kind {
    ANSWER_REPLY,       /* a response, a failure or an error indication, of any procedure */
    ANSWER_FAULTY,      /* a reply that clause 10 rejects */
    ANSWER_SILENCE,     /* none in time */
    ANSWER_LOST,        /* the association or the SCCP connection ended first */
    ANSWER_UNREACHABLE, /* no association could be made, so the node has not seen the request */
};

struct answer {
    enum answer_kind kind;
    struct reply reply; /* ANSWER_REPLY only */
    struct bytes pdu;   /* ANSWER_REPLY and ANSWER_FAULTY */
    const char *reason; /* all but ANSWER_REPLY */
};

/* It may ask again, and may end the association. */
typedef void answer_handler(const struct answer *answer, void *arg);

struct transaction {
    struct header sent; /* with its `wire` filled in */
    bool is_raw;        /* we did not build the PDU, so the node may be unable to read even its id */
    uint64_t connection;
    size_t opening_bytes; /* the request's size, if it opened its SCCP connection */
    answer_handler *answered;
    void *arg;
};

enum transaction_match {
    MATCH_NONE,
    MATCH_ANSWERED, /* its handler has been called */
    MATCH_LATE,     /* it answers a request that has timed out or was forgotten */
};

/* NULL without memory. */
struct transactions *transactions_new(struct event_base *base, unsigned timeout_ms);
/* Gives each open one this answer first, unless that is NULL. Takes NULL. */
void transactions_free(struct transactions *transactions, const struct answer *answer);

bool transactions_next_id(struct transactions *transactions, uint16_t *id, struct error *error);
/* Opening comes before sending, so that a request that is sent is always waited for. If sending fails, cancel. */
bool transactions_open(struct transactions *transactions, const struct transaction *transaction, struct error *error);
void transactions_cancel(struct transactions *transactions, uint16_t id);
/* For a request that has just opened an SCCP connection. */
void transactions_set_connection(struct transactions *transactions, uint16_t id, uint64_t connection);

enum transaction_match transactions_match(struct transactions *transactions, const struct received *received,
                                          struct bytes pdu);
/* Answers the oldest one on this SCCP connection as lost. False if there is none. */
bool transactions_lose_one(struct transactions *transactions, uint64_t connection, const char *reason);
/* Drops those with this `arg`, and calls nobody. */
void transactions_forget(struct transactions *transactions, const void *arg);

/* The sum over those that are open. */
size_t transactions_opening_bytes(const struct transactions *transactions);
