#include "client/cells/print.h"
#include "client/cells/query.h"
#include "client/cli/output.h"
#include "client/procedures/session.h"
#include "rnc/operations/bring_up.h"
#include "rnc/operations/cell.h"

/* The gRPC port may belong to another node than the one that answered, so the local cell must agree. */
static const Tfci__V1__Cell *shown_cell(struct session *session, const struct planned_cell *planned)
{
    Tfci__V1__GetCellRequest request = TFCI__V1__GET_CELL_REQUEST__INIT;
    PB_SET(&request, cell, planned->id);
    Tfci__V1__Cell *cell;
    struct remote *remote = session->remote;
    enum exit_status status = remote_rpc(remote, "GetCell", &request, session->arena, &cell, &(struct error){0});
    remote->options.no_grpc |= status == EXIT_NO_ANSWER;
    return !status && PB_HAS(cell, local_cell) && cell->local_cell == planned->local_cell ? cell : NULL;
}

static void print_result(struct session *session, const struct bring_up *progress)
{
    const struct planned_cell *planned = &progress->plan.cell;
    if (!session->invocation->json) {
        printf("cell %d %s on local cell %d\n", (int)planned->id, progress->was_up ? "was up already," : "is up",
               (int)planned->local_cell);
        return;
    }
    const Tfci__V1__Cell *shown = shown_cell(session, planned);
    output_json(shown ? cell_json_of(shown)
                      : json_pack("{s:i, s:i}", "cell", (int)planned->id, "local_cell", (int)planned->local_cell));
}

static enum exit_status bring_up(struct session *session, struct bring_up *progress, const struct plan *plan,
                                 uint16_t id)
{
    struct error error;
    bool goes_on = bring_up_begin_cell(progress, plan, id, &error);
    while (goes_on && progress->procedure) {
        enum exit_status status = session_run(session, progress->procedure);
        /* Half a cell would pass for a whole one at the next try. */
        if (status == EXIT_REFUSED && progress->stages_done)
            session_run(session, PROCEDURE_CELL_DELETION);
        if (status)
            return status;
        goes_on = bring_up_advance(progress, session->reply, &error);
    }
    if (!goes_on)
        return output_complain(EXIT_REFUSED, "%s", error.text);
    print_result(session, progress);
    return EXIT_DONE;
}

static enum exit_status run(const struct invocation *invocation, struct remote *remote)
{
    struct session session;
    session_begin(&session, invocation, remote);
    const struct plan *plan = session.plan;
    uint16_t ids[MAX_CELL_ARGUMENTS];
    enum exit_status status = cell_read_arguments(invocation, remote, ids);
    if (!status && plan->cell.local_cell != UNSET && invocation->argument_count > 1)
        return output_complain(EXIT_USAGE, "--local-cell goes with one cell");
    struct bring_up progress = {0};
    session.plan = &progress.plan;
    for (size_t i = 0; !status && i < invocation->argument_count; i++)
        status = bring_up(&session, &progress, plan, ids[i]);
    return status;
}

const struct command cell_up_command = {
    .name = "cell up",
    .arguments = "ID...",
    .min_arguments = 1,
    .max_arguments = MAX_CELL_ARGUMENTS,
    .summary = "Take cells into service, as an RNC does",
    .details = "It audits the Node B, and sets each cell up on a free local cell, with an S-CCPCH, a PRACH and system\n"
               "information. A cell that the audit lists is left as it is. Any Node B will do, with --no-grpc.\n",
    .example = "tfcictl cell up 1001 1002\n",
    .options =
        (const struct option_group[]){PLAN_GROUP(local_cell_options), PLAN_GROUP(cell_options), NODE_GROUPS, {0}},
    .defaults = &(const struct procedure_options)DEFAULT_PROCEDURE_OPTIONS,
    .options_size = sizeof(struct procedure_options),
    .run = remote_run_command,
    .run_with_node = run,
};
