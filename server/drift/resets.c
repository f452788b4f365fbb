/* Freeing the Node Bs of links that we have given up. */
#include <event2/event.h>

#include "server/drift/node_b.h"
#include "server/store/orphans.h"

static bool is_owed(const struct node_b *node_b, uint32_t context)
{
    return node_b->owed[context / 64] >> context % 64 & 1;
}

static void set_owed(struct node_b *node_b, uint32_t context, bool owed)
{
    if (is_owed(node_b, context) == owed)
        return;
    node_b->owed[context / 64] ^= 1ULL << context % 64;
    node_b->owed_count += owed ? 1 : -1;
}

static void owe_reset(struct node_b *node_b, uint32_t context)
{
    set_owed(node_b, context, true);
    /* Not at once, so that those of one turn of the loop go in one request. */
    event_active(node_b->flush, 0, 0);
}

bool owes_resets(const struct node_b *node_b)
{
    return node_b->owed_count || node_b->owes_full_reset || node_b->is_resetting;
}

static void on_reset_answer(const struct answer *answer, void *arg)
{
    struct node_b *node_b = arg;
    node_b->is_resetting = false;
    if (answer->kind == ANSWER_REPLY && answer->reply.outcome == OUTCOME_SUCCESS) {
        node_b->owes_full_reset = false;
        node_b->backoff_ms = 0;
        send_owed_resets(node_b);
    } else {
        for (size_t i = 0; i < node_b->batch_size; i++)
            set_owed(node_b, node_b->batch[i].id, true);
        /* A Node B that does not confirm a reset cannot be trusted with anything: start again. */
        if (peer_is_up(node_b->peer))
            peer_abort(node_b->peer, "it did not confirm a reset");
    }
    resets_review(node_b->service);
    orphans_review(node_b->service);
}

static bool send_reset(struct node_b *node_b, const struct reset_item *items, size_t count, answer_handler *answered)
{
    struct request request = {.header.procedure = PROCEDURE_RESET,
                              .reset_scope = count ? RESET_CONTEXTS : RESET_ALL,
                              .reset_items = {items, count}};
    return peer_ask(node_b->peer, &request, (struct question){NULL, answered, node_b}, &(struct error){0});
}

void send_owed_resets(struct node_b *node_b)
{
    if (!peer_is_up(node_b->peer) || node_b->is_resetting || !owes_resets(node_b))
        return;
    node_b->batch_size = 0;
    for (uint32_t word = 0; word < OWED_WORDS && !node_b->owes_full_reset; word++) {
        while (node_b->owed[word] && node_b->batch_size < CONTEXTS_A_RESET) {
            uint32_t context = word * 64 + __builtin_ctzll(node_b->owed[word]);
            node_b->batch[node_b->batch_size++] = (struct reset_item){true, context};
            set_owed(node_b, context, false);
        }
    }
    node_b->is_resetting = true;
    if (!send_reset(node_b, node_b->batch, node_b->batch_size, on_reset_answer))
        on_reset_answer(&(struct answer){.kind = ANSWER_LOST}, node_b);
}

static void ignore_answer(const struct answer *answer, void *arg)
{
    (void)answer, (void)arg;
}

bool node_b_ask(struct node_b *node_b, struct request *request, answer_handler *answered, void *arg,
                struct error *error)
{
    uint32_t context = request->peer_context.value;
    if (node_b->service->stopping)
        return FAIL(error, "the service is stopping");
    if (!peer_is_up(node_b->peer) && (node_b->owes_full_reset || is_owed(node_b, context)))
        return FAIL(error, "it is not connected");
    /* Should this reset be lost, so is the request, and the context is then given up again. */
    if (is_owed(node_b, context) && !send_reset(node_b, &(struct reset_item){true, context}, 1, ignore_answer))
        return FAIL(error, "its queue is full");
    if (!peer_ask(node_b->peer, request, (struct question){NULL, answered, arg}, error))
        return false;
    set_owed(node_b, context, false);
    resets_review(node_b->service);
    return true;
}

void node_b_give_up(struct node_b *node_b, uint32_t context)
{
    owe_reset(node_b, context);
    struct entry *entry = table_find(&node_b->service->table, context);
    if (entry)
        executor_report_loss(node_b->service, entry, JOB_NODE_B_LOST, node_b->number);
}

void drift_release(struct service *service, const struct context *before, const struct context *after)
{
    for (size_t i = 0; i < before->link_count; i++) {
        uint8_t node_b = before->links[i].node_b;
        if (node_b && !context_link_at(after, node_b))
            owe_reset(node_b_numbered(service, node_b), before->id);
    }
}

bool drift_is_resetting(const struct service *service)
{
    for (size_t i = 0; service->drift && i < service->drift->count; i++)
        if (peer_is_up(service->drift->node_bs[i].peer) && owes_resets(&service->drift->node_bs[i]))
            return true;
    return false;
}

bool drift_owes_resets(const struct service *service)
{
    for (size_t i = 0; service->drift && i < service->drift->count; i++)
        if (owes_resets(&service->drift->node_bs[i]))
            return true;
    return false;
}
