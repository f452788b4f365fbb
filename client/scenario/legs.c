/* What the test RNC remembers: each UE's contexts, and which cells lack flexible hard split. */
#include <string.h>

#include "client/scenario/runner.h"

struct leg *find_leg(struct runner *runner, const char *ue, size_t node)
{
    for (size_t i = runner->leg_count; i--;)
        if (runner->legs[i]->node == node && strcmp(runner->legs[i]->ue, ue) == 0)
            return runner->legs[i];
    return NULL;
}

struct leg *need_leg(struct runner *runner, const char *ue, size_t node)
{
    struct leg *leg = find_leg(runner, ue, node);
    if (!leg)
        error_set(&runner->error, "no earlier step has set '%s' up on '%s'", ue, runner->scenario->nodes[node].name);
    return leg;
}

struct leg *add_leg(struct runner *runner, const char *ue, size_t node, const struct call *call)
{
    struct leg *leg = runner->leg_count < MAX_LEGS ? ARENA_NEW(runner->arena, struct leg) : NULL;
    if (!leg) {
        error_set(&runner->error, "a scenario sets up at most %d contexts", MAX_LEGS);
        return NULL;
    }
    *leg = (struct leg){.ue = ue, .node = node, .call = *call};
    return runner->legs[runner->leg_count++] = leg;
}

bool pick_link(struct runner *runner, const struct leg *leg, const struct plan *plan, uint8_t *rl)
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

void note_cell(struct runner *runner, struct cell_capability cell)
{
    if (!cell.flexible_hard_split && cell_is_flexible(runner, cell.cell) && runner->fixed_cell_count < MAX_FIXED_CELLS)
        runner->fixed_cells[runner->fixed_cell_count++] = cell.cell;
}

bool cell_is_flexible(const struct runner *runner, uint16_t cell)
{
    for (size_t i = 0; i < runner->fixed_cell_count; i++)
        if (runner->fixed_cells[i] == cell)
            return false;
    return true;
}
