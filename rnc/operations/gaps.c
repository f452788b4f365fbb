#include "rnc/operations/gaps.h"

struct gap_activation gaps_activation(const struct plan *plan)
{
    return (struct gap_activation){.present = plan->starts.count || plan->stop_gaps,
                                   .change_cfn = given_or(plan->cfn, plan->starts.items[0].tgcfn),
                                   .starts = {plan->starts.items, plan->starts.count}};
}

bool gaps_build(const struct call *call, const struct plan *plan, struct arena *arena, struct request *request,
                struct error *error)
{
    (void)call, (void)arena, (void)error;
    request->gap_command.gaps = gaps_activation(plan);
    request->gap_command.gaps.present = true;
    return true;
}

static bool complete_plan(struct plan *plan, struct error *error)
{
    bool starts = plan->starts.count > 0;
    if (starts == plan->stop_gaps)
        return FAIL(error, "give either --start-gaps or --stop-gaps");
    if (starts)
        plan->cfn = given_or(plan->cfn, plan->starts.items[0].tgcfn);
    return true;
}

const struct operation_command gaps_command = {
    .summary = "Start or stop a UE's gap patterns",
    .details =
        "The patterns come from --gap-pattern of a setup or reconfiguration. Those that run stop at --cfn, which\n"
        "is by default the first tgcfn, or else 20 frames ahead.\n",
    .example = "tfcictl compressed-mode 1 --start-gaps tgcfn=100,tgprc=10\ntfcictl compressed-mode 1 --stop-gaps\n",
    .complete_plan = complete_plan,
};
