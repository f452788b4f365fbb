#include "tests/unit/server/ue.h"

#include <criterion/criterion.h>

struct ue ue_new(enum protocol protocol)
{
    return (struct ue){.call = {.protocol = protocol, .peer_context = 7}, .arena.limit = 1 << 24, .now = 25600};
}

struct situation ue_situation(struct ue *ue)
{
    static const struct cells every_cell;
    return (struct situation){&every_cell, ALL_HARD_SPLIT_LENGTHS, ue->now, &ue->arena};
}

void ue_apply(struct ue *ue, struct proposal proposal)
{
    if (!proposal.next)
        return;
    proposal.next->id = 1;
    struct context *frozen = proposal.next->link_count ? context_freeze(proposal.next, &ue->pool) : NULL;
    context_free(ue->context, &ue->pool);
    ue->context = frozen;
}

enum cause ue_run(struct ue *ue, enum procedure procedure, const struct plan *plan)
{
    arena_reset(&ue->arena);
    struct request request;
    struct error error;
    cr_assert(operation_request(&ue->call, procedure, plan, &ue->arena, &request, &error), "%s", error.text);
    struct situation situation = ue_situation(ue);
    struct proposal proposal = propose(ue->context, &request, &situation);
    if (proposal.fault.cause) {
        cr_assert_null(proposal.next);
        return proposal.fault.cause;
    }
    struct reply reply = {0};
    bool is_answered = procedure_has_response(procedure);
    cr_assert(!is_answered ||
              compose_reply(ue->context, &request, &proposal, (struct bearer_address){0}, &situation, &reply));
    operation_note_result(&ue->call, &request, is_answered ? &reply : NULL);
    ue_apply(ue, proposal);
    return reply_fault(&reply).cause;
}

void ue_free(struct ue *ue)
{
    context_free(ue->context, &ue->pool);
    cr_assert_leq(ue->pool.by_address.count, 1, "configurations have leaked");
    config_pool_free(&ue->pool);
    arena_free(&ue->arena);
}

unsigned draw(uint64_t *seed, unsigned limit)
{
    *seed = *seed * 6364136223846793005ULL + 1442695040888963407ULL;
    return (unsigned)(*seed >> 33) % limit;
}
