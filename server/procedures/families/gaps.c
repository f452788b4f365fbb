/* Starting and stopping compressed mode (TS 25.433 8.3.14; TS 25.423 8.3.16). */
#include "server/procedures/rules.h"

/* No frame may hold gaps of two sequences, even in opposite directions (TS 25.331 8.2.11.2). */
static struct fault check_sequences(const struct epoch *epoch, const struct link *link, struct arena *arena)
{
    const struct gap_start *starts = epoch->gaps.starts;
    struct tfci_gap_sequence sequences[MAX_GAP_PATTERNS];
    for (size_t i = 0; i < epoch->gaps.count; i++) {
        if (!find_gap_pattern(epoch->config->gap_patterns, starts[i].tgpsi))
            return FAULT(arena, CAUSE_INVALID_CM_SETTINGS, "gap pattern %u is not configured", starts[i].tgpsi);
        sequences[i] = epoch_gap_sequence(epoch, i, link);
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

struct fault gaps_activate(struct context_edit *edit, const struct gap_activation *activation, struct moment moment,
                           uint32_t rls)
{
    struct context *draft = edit->draft;
    struct epoch epoch = {
        .kind = EPOCH_GAPS, .from = moment, .config = timeline_newest_radio(draft)->config, .gaps.rls = rls};
    for (; epoch.gaps.count < MIN(activation->starts.count, MAX_GAP_PATTERNS); epoch.gaps.count++)
        epoch.gaps.starts[epoch.gaps.count] = activation->starts.items[epoch.gaps.count];
    struct fault fault = check_sequences(&epoch, &draft->links[0], edit->arena);
    if (fault.cause)
        return fault;

    /* An earlier activation that has yet to take effect is replaced by this one. */
    for (struct epoch *old = draft->epochs; old < draft->epochs + draft->epoch_count; old++)
        for (size_t i = 0; old->kind == EPOCH_GAPS && i < draft->link_count; i++)
            if (epoch_start(old, &draft->links[i]) > edit->view->now)
                old->gaps.rls &= ~(rls & 1U << draft->links[i].rl);
    timeline_add(draft, epoch);
    return NO_FAULT;
}

struct fault gaps_activate_in_the_past(struct context_edit *edit, const struct gap_activation *activation, uint32_t rls)
{
    if (!timeline_newest_radio(edit->draft)->config->gap_patterns.count)
        return FAULT(edit->arena, CAUSE_INVALID_CM_SETTINGS, "there are active patterns, but no gap patterns");
    int64_t earliest = edit->view->now - (CFN_CYCLE - 1);
    return gaps_activate(edit, activation, moment_at_cfn(edit->draft, activation->change_cfn, earliest), rls);
}

struct fault gaps_run_command(struct context_edit *edit)
{
    const struct gap_activation *activation = &edit->request->gap_command.gaps;
    struct moment moment = moment_at_cfn(edit->draft, activation->change_cfn, edit->view->now + 1);
    return gaps_activate(edit, activation, moment, context_rls(edit->draft));
}

bool gaps_forward(const struct leg *leg, struct request *request)
{
    request->header.procedure = leg->asked->header.procedure;
    request->gap_command = leg->asked->gap_command;
    return true;
}
