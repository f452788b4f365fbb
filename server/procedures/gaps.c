/* Starting and stopping compressed mode (TS 25.433 8.3.14; TS 25.423 8.3.16). */
#include "server/procedures/steps.h"

uint32_t all_rls(const struct context *context)
{
    uint32_t rls = 0;
    for (size_t i = 0; i < context->link_count; i++)
        rls |= 1U << context->links[i].rl;
    return rls;
}

/* No frame may hold gaps of two sequences, even in opposite directions (TS 25.331 8.2.11.2). */
static struct fault check_sequences(const struct epoch *epoch, const struct link *link, struct arena *arena)
{
    const struct gap_start *starts = epoch->gaps.starts;
    struct tfci_gap_sequence sequences[MAX_GAP_PATTERNS];
    for (size_t i = 0; i < epoch->gaps.count; i++) {
        if (!find_gap_pattern(epoch->config->gap_patterns, starts[i].tgpsi))
            return FAULT(arena, CAUSE_INVALID_CM_SETTINGS, "gap pattern %u is not configured", starts[i].tgpsi);
        sequences[i] = gap_sequence(epoch, i, link);
        for (size_t j = 0; j < i; j++) {
            int64_t frame;
            if (starts[j].tgpsi == starts[i].tgpsi)
                return FAULT(arena, CAUSE_INVALID_CM_SETTINGS, "gap pattern %u is started twice", starts[i].tgpsi);
            if (tfci_gaps_collide(&sequences[j], &sequences[i], &frame))
                return FAULT(arena, CAUSE_INVALID_CM_SETTINGS, "gap patterns %u and %u both have a gap at CFN %u",
                             starts[j].tgpsi, starts[i].tgpsi, link_cfn(link, frame));
        }
    }
    return NO_FAULT;
}

struct fault activate_gaps(struct attempt *attempt, struct moment moment, uint32_t rls)
{
    struct context *draft = attempt->draft;
    const struct gap_activation *activation = &attempt->request->gaps;
    struct epoch epoch = {.kind = EPOCH_GAPS, .from = moment, .config = newest_radio(draft)->config, .gaps.rls = rls};
    for (; epoch.gaps.count < MIN(activation->starts.count, MAX_GAP_PATTERNS); epoch.gaps.count++)
        epoch.gaps.starts[epoch.gaps.count] = activation->starts.items[epoch.gaps.count];
    struct fault fault = check_sequences(&epoch, &draft->links[0], attempt->arena);
    if (fault.cause)
        return fault;

    /* The newest word counts: an activation that has yet to come is overtaken. */
    for (struct epoch *old = draft->epochs; old < draft->epochs + draft->epoch_count; old++)
        for (size_t i = 0; old->kind == EPOCH_GAPS && i < draft->link_count; i++)
            if (epoch_start(old, &draft->links[i]) > attempt->situation->now)
                old->gaps.rls &= ~(rls & 1U << draft->links[i].rl);
    add_epoch(draft, epoch);
    return NO_FAULT;
}

struct fault activate_gaps_in_the_past(struct attempt *attempt, uint32_t rls)
{
    if (!newest_radio(attempt->draft)->config->gap_patterns.count)
        return FAULT(attempt->arena, CAUSE_INVALID_CM_SETTINGS, "there are active patterns, but no gap patterns");
    int64_t earliest = attempt->situation->now - (CFN_CYCLE - 1);
    return activate_gaps(attempt, moment_at_cfn(attempt->draft, attempt->request->gaps.change_cfn, earliest), rls);
}

struct fault command_compressed_mode(struct attempt *attempt)
{
    struct moment moment =
        moment_at_cfn(attempt->draft, attempt->request->gaps.change_cfn, attempt->situation->now + 1);
    return activate_gaps(attempt, moment, all_rls(attempt->draft));
}
