#include "client/scenario/legs.h"

#include <string.h>

struct leg *leg_find(struct runner *runner, const char *ue, size_t node)
{
    for (size_t i = runner->leg_count; i--;)
        if (runner->legs[i]->node == node && strcmp(runner->legs[i]->ue, ue) == 0)
            return runner->legs[i];
    return NULL;
}

struct leg *leg_require(struct runner *runner, const char *ue, size_t node)
{
    struct leg *leg = leg_find(runner, ue, node);
    if (!leg)
        error_set(&runner->error, "no earlier step has set '%s' up on '%s'", ue, runner->scenario->nodes[node].name);
    return leg;
}

struct leg *leg_add(struct runner *runner, const char *ue, size_t node, const struct call *call)
{
    struct leg *leg = runner->leg_count < MAX_LEGS ? ARENA_NEW(runner->arena, struct leg) : NULL;
    if (!leg) {
        error_set(&runner->error, "a scenario sets up at most %d contexts", MAX_LEGS);
        return NULL;
    }
    *leg = (struct leg){.ue = ue, .node = node, .call = *call};
    runner->legs[runner->leg_count++] = leg;
    return leg;
}

bool leg_pick_link(struct runner *runner, const struct leg *leg, const struct plan *plan, uint8_t *rl)
{
    const struct call *call = &leg->call;
    *rl = plan->rls.count ? (uint8_t)plan->rls.items[0] : call->links[0].rl;
    if (!plan->cells.count)
        return true;
    if (plan->rls.count)
        return FAIL(&runner->error, "give rl or cell, not both");
    for (size_t i = 0; i < call->link_count; i++) {
        if (call->links[i].cell == plan->cells.items[0]) {
            *rl = call->links[i].rl;
            return true;
        }
    }
    return FAIL(&runner->error, "'%s' has no link in cell %u on '%s'", leg->ue, plan->cells.items[0],
                runner->scenario->nodes[leg->node].name);
}
