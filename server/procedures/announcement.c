/*
 * What a Node B says first on a new association (TS 25.433 8.2.6, 8.2.19). After a start with no stored state it has
 * lost whatever the RNC believes it to have, so it asks for a reset. Otherwise an audit will do.
 */
#include "server/procedures/procedures.h"

static bool has_confirmed(const struct node_state *node, const struct rnc_address *rnc)
{
    for (size_t i = 0; i < MIN(node->confirmed_count, MAX_CONFIRMED_HOSTS); i++)
        if (rnc_address_has_host(&node->confirmed_resets[i], rnc->host, rnc->host_size))
            return true;
    return false;
}

static struct proposal take_confirmation(const void *node, const struct heard *heard, const struct node_view *view)
{
    if (!heard->is_answered || heard->outcome != OUTCOME_SUCCESS || has_confirmed(node, &heard->rnc))
        return (struct proposal){0};
    struct node_state *draft = arena_copy(view->arena, node, sizeof *draft);
    if (!draft)
        return (struct proposal){.fault = OUT_OF_MEMORY};
    draft->confirmed_resets[draft->confirmed_count++ % MAX_CONFIRMED_HOSTS] = heard->rnc;
    return (struct proposal){.node = draft};
}

struct proposal announcement_propose(const struct rnc_address *rnc, bool has_restored_state,
                                     const struct node_view *view)
{
    bool needs_reset = !has_restored_state && !has_confirmed(view->node, rnc);
    enum procedure procedure = needs_reset ? PROCEDURE_RESET : PROCEDURE_AUDIT_REQUIRED;
    struct proposal proposal = {0};
    struct outgoing *message = outgoing_to_rnc(&proposal, PROTOCOL_NBAP, procedure, rnc, view->arena);
    if (message && needs_reset) {
        message->request.reset.scope = RESET_ALL;
        message->take_answer = take_confirmation;
    }
    return proposal;
}
