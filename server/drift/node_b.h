/* What the files of this folder share. */
#pragma once

#include "rnc/peer.h"
#include "server/drift/drift.h"

enum { OWED_WORDS = MAX_CONTEXT_ID / 64 + 1, CONTEXTS_A_RESET = 1024 };

struct node_b {
    struct service *service;
    const struct node_b_address *address;
    uint8_t number; /* as in struct cell */
    struct peer *peer;
    struct event *reconnection, *flush;
    unsigned backoff_ms;
    bool told_unreachable;

    /* Contexts that it may still hold, though we do not. They go by our id, which is its CRNC context id. */
    uint64_t *owed; /* a bitmap */
    size_t owed_count;
    bool owes_full_reset;
    bool is_resetting; /* `batch` awaits its answer; if it is empty, that is a full reset */
    size_t batch_size;
    struct reset_item batch[CONTEXTS_A_RESET];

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

/* ---- resets.c ---- */

/* A reset that is owed for the context goes first. If the Node B is not connected, this tries to connect at once. */
bool node_b_ask(struct node_b *node_b, struct request *request, answer_handler *answered, void *arg,
                struct error *error);
bool owes_resets(const struct node_b *node_b);
/* The next batch, if the Node B is connected and has confirmed the last. */
void send_owed_resets(struct node_b *node_b);
/* The context is in a state that we do not know: its links there are given up, and it is reset. */
void node_b_give_up(struct node_b *node_b, uint32_t context);

/* ---- relay.c ---- */

void relay_close(struct node_b *node_b);
