/* Keeping each Node B connected, and free of links that we have given up. */
#include "server/drift/node_b.h"

#include <event2/event.h>
#include <stdlib.h>

#include "base/log.h"
#include "server/store/orphans.h"

enum { FIRST_BACKOFF_MS = 50, BITMAP_WORDS = MAX_CONTEXT_ID / 64 + 1, CONTEXTS_A_RESET = 1024 };

static bool has_bit(const uint64_t *bitmap, uint32_t id)
{
    return bitmap[id / 64] >> id % 64 & 1;
}

static void on_reset_answer(const struct answer *answer, void *arg)
{
    struct node_b *node_b = arg;
    bool done = answer->kind == ANSWER_REPLY && answer->reply.outcome == OUTCOME_SUCCESS;
    node_b->reset_failed |= !done;
    if (--node_b->resets_in_flight)
        return;
    for (size_t i = 0; i < BITMAP_WORDS; i++) {
        if (node_b->reset_failed && node_b->in_flight[i])
            node_b->owed[i] |= node_b->in_flight[i];
        if (node_b->in_flight[i])
            node_b->in_flight[i] = 0;
    }
    /* A Node B that does not confirm a reset cannot be trusted with anything: start again. */
    bool failed = node_b->reset_failed;
    node_b->reset_failed = false;
    node_b->owes_some |= failed;
    node_b->owes_full_reset &= failed;
    if (failed && peer_is_up(node_b->peer))
        peer_abort(node_b->peer, "it did not confirm a reset");
    resets_review(node_b->service);
    orphans_review(node_b->service);
}

static void send_reset(struct node_b *node_b, const struct reset_item *items, size_t count)
{
    struct request request = {.header.procedure = PROCEDURE_RESET,
                              .reset_scope = count ? RESET_CONTEXTS : RESET_ALL,
                              .reset_items = {items, count}};
    if (peer_ask(node_b->peer, &request, (struct question){NULL, on_reset_answer, node_b}, &(struct error){0}))
        node_b->resets_in_flight++;
    else
        node_b->reset_failed = node_b->owes_some = true;
}

static void send_owed_resets(struct node_b *node_b)
{
    if (!node_b->owes_some)
        return;
    node_b->owes_some = false;
    if (node_b->owes_full_reset && !node_b->resets_in_flight)
        send_reset(node_b, NULL, 0);
    struct reset_item items[CONTEXTS_A_RESET];
    size_t count = 0;
    for (uint32_t word = 0; word < BITMAP_WORDS; word++) {
        for (uint64_t *bits = &node_b->owed[word]; *bits; *bits &= *bits - 1) {
            node_b->in_flight[word] |= *bits;
            items[count++] = (struct reset_item){true, word * 64 + __builtin_ctzll(*bits)};
            if (count == CONTEXTS_A_RESET) {
                send_reset(node_b, items, count);
                count = 0;
            }
        }
    }
    if (count)
        send_reset(node_b, items, count);
}

bool node_b_ask(struct node_b *node_b, struct request *request, answer_handler *answered, void *arg,
                struct error *error)
{
    if (node_b->service->stopping)
        return FAIL(error, "the service is stopping");
    send_owed_resets(node_b);
    return peer_ask(node_b->peer, request, (struct question){NULL, answered, arg}, error);
}

void node_b_owe_reset(struct node_b *node_b, uint32_t context)
{
    node_b->owed[context / 64] |= 1ULL << context % 64;
    node_b->owes_some = true;
    /* Those of one turn of the loop go in one request. */
    event_active(node_b->flush, 0, 0);
}

void node_b_give_up(struct node_b *node_b, uint32_t context)
{
    node_b_owe_reset(node_b, context);
    struct entry *entry = table_find(&node_b->service->table, context);
    if (entry)
        executor_report_loss(node_b->service, entry, JOB_NODE_B_LOST, node_b->number);
}

static void on_flush(evutil_socket_t unused, short what, void *arg)
{
    (void)unused, (void)what;
    struct node_b *node_b = arg;
    if (peer_is_up(node_b->peer))
        send_owed_resets(node_b);
}

static void wait_to_reconnect(struct node_b *node_b)
{
    unsigned longest = node_b->service->settings->drift.max_backoff_ms;
    node_b->backoff_ms = MIN(MAX(node_b->backoff_ms * 2, FIRST_BACKOFF_MS), longest);
    struct timeval delay = {node_b->backoff_ms / 1000, node_b->backoff_ms % 1000 * 1000};
    evtimer_add(node_b->reconnection, &delay);
}

static void on_reconnection(evutil_socket_t unused, short what, void *arg)
{
    (void)unused, (void)what;
    struct node_b *node_b = arg;
    if (!node_b->service->stopping && !peer_connect(node_b->peer, &(struct error){0}))
        wait_to_reconnect(node_b);
}

static void on_up(void *arg)
{
    struct node_b *node_b = arg;
    log_info(&(struct log_scope){.peer = node_b->address->name}, "Node B connected");
    node_b->told_unreachable = false;
    /* One that takes the association but fails each reset is still backed off from. */
    if (!node_b->owes_some)
        node_b->backoff_ms = 0;
    send_owed_resets(node_b);
}

static void on_down(bool was_up, const char *reason, void *arg)
{
    struct node_b *node_b = arg;
    struct service *service = node_b->service;
    if (service->stopping)
        return;
    if (!node_b->told_unreachable)
        log_warning(&(struct log_scope){.peer = node_b->address->name}, "Node B %s: %s; trying again",
                    was_up ? "lost, and its links with it" : "not reached", reason);
    node_b->told_unreachable = true;
    relay_close(node_b);
    wait_to_reconnect(node_b);

    /* A busy context may be about to get a link there. */
    uint32_t id = 0;
    for (struct entry *entry; was_up && (entry = table_from(&service->table, id + 1));) {
        id = entry->id;
        if (entry->running || context_link_at(entry->context, node_b->number))
            executor_report_loss(service, entry, JOB_NODE_B_LOST, node_b->number);
    }
    resets_review(service);
}

static void on_unasked(const struct received *received, struct bytes pdu, void *arg)
{
    (void)pdu;
    struct node_b *node_b = arg;
    const struct reply *reply = &received->reply;
    if (received->verdict != RECEIVED_REPLY || reply->outcome != OUTCOME_ERROR_INDICATION)
        return;
    log_warning(&(struct log_scope){.peer = node_b->address->name, .context = reply->peer_context.value},
                "ERROR INDICATION from a Node B: %s", cause_names[reply->fault.cause]);
}

static const struct peer_handler handler = {.up = on_up, .down = on_down, .unasked = on_unasked};

static bool node_b_start(struct node_b *node_b, struct error *error)
{
    struct service *service = node_b->service;
    const struct node_b_address *address = node_b->address;
    struct peer_settings settings = {.protocol = PROTOCOL_NBAP,
                                     .target = {address->host, address->port, address->udp_port},
                                     .timeout_ms = service->settings->drift.timeout_ms};
    node_b->owes_some = node_b->owes_full_reset = service->settings->drift.reset_on_connect;
    node_b->owed = calloc(BITMAP_WORDS, sizeof(uint64_t));
    node_b->in_flight = calloc(BITMAP_WORDS, sizeof(uint64_t));
    node_b->reconnection = evtimer_new(service->base, on_reconnection, node_b);
    node_b->flush = event_new(service->base, -1, 0, on_flush, node_b);
    if (!node_b->owed || !node_b->in_flight || !node_b->reconnection || !node_b->flush)
        return FAIL(error, "out of memory");
    node_b->peer = peer_new(service->base, service->sctp, &settings, &handler, node_b, error);
    event_active(node_b->reconnection, 0, 0);
    return node_b->peer != NULL;
}

bool drift_start(struct service *service, struct error *error)
{
    const struct cells *cells = &service->settings->cells;
    if (!cells->node_bs.count)
        return true;
    struct drift *drift = service->drift = calloc(1, sizeof *drift + cells->node_bs.count * sizeof(struct node_b));
    if (!drift)
        return FAIL(error, "out of memory");
    for (size_t i = 0; i < cells->node_bs.count; i++) {
        struct node_b *node_b = &drift->node_bs[drift->count++];
        *node_b = (struct node_b){.service = service, .address = &cells->node_bs.items[i], .number = i + 1};
        if (!node_b_start(node_b, error))
            return false;
    }
    return true;
}

void drift_disconnect(struct service *service)
{
    for (size_t i = 0; service->drift && i < service->drift->count; i++)
        if (service->drift->node_bs[i].peer)
            peer_abort(service->drift->node_bs[i].peer, "the service is stopping");
}

void drift_stop(struct service *service)
{
    for (size_t i = 0; service->drift && i < service->drift->count; i++) {
        struct node_b *node_b = &service->drift->node_bs[i];
        peer_free(node_b->peer);
        relay_close(node_b);
        if (node_b->reconnection)
            event_free(node_b->reconnection);
        if (node_b->flush)
            event_free(node_b->flush);
        free(node_b->owed);
        free(node_b->in_flight);
    }
    free(service->drift);
    service->drift = NULL;
}

bool drift_is_connected(const struct service *service, uint8_t node_b)
{
    return peer_is_up(node_b_numbered(service, node_b)->peer);
}

void drift_release(struct service *service, const struct context *before, const struct context *after)
{
    for (size_t i = 0; i < before->link_count; i++) {
        uint8_t node_b = before->links[i].node_b;
        if (node_b && !context_link_at(after, node_b))
            node_b_owe_reset(node_b_numbered(service, node_b), before->id);
    }
}

bool drift_is_resetting(const struct service *service)
{
    for (size_t i = 0; service->drift && i < service->drift->count; i++) {
        const struct node_b *node_b = &service->drift->node_bs[i];
        if (peer_is_up(node_b->peer) && (node_b->owes_some || node_b->resets_in_flight))
            return true;
    }
    return false;
}

bool drift_owes_reset(const struct service *service, uint32_t context)
{
    for (size_t i = 0; service->drift && i < service->drift->count; i++) {
        const struct node_b *node_b = &service->drift->node_bs[i];
        if (has_bit(node_b->owed, context) || has_bit(node_b->in_flight, context))
            return true;
    }
    return false;
}
