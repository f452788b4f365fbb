/* What the files of this folder share. */
#pragma once

#include "rnc/peer.h"
#include "server/drift/drift.h"

struct node_b {
    struct service *service;
    const struct node_b_address *address;
    uint8_t number; /* as in struct cell */
    struct peer *peer;
    struct event *reconnection, *flush;
    unsigned backoff_ms;
    bool told_unreachable;

    /* Contexts that it may still hold, though we do not: bitmaps by our id, which is its CRNC context id. */
    uint64_t *owed, *in_flight;
    size_t resets_in_flight;
    bool owes_some, owes_full_reset, reset_failed;

    struct fp_ports *ports;
    uint16_t own_port;
    uint32_t *context_by_port;
};

struct drift {
    size_t count;
    struct node_b node_bs[];
};

static inline struct node_b *node_b_numbered(const struct service *service, uint8_t number)
{
    return &service->drift->node_bs[number - 1];
}

/* Owed resets go first. If the Node B is not connected, this tries to connect at once. */
bool node_b_ask(struct node_b *node_b, struct request *request, answer_handler *answered, void *arg,
                struct error *error);
void node_b_owe_reset(struct node_b *node_b, uint32_t context);
/* The context is in a state that we do not know: its links there are given up, and it is reset. */
void node_b_give_up(struct node_b *node_b, uint32_t context);

void relay_close(struct node_b *node_b);
