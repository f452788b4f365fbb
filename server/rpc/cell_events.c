/* BlockCell, FailCell and RestoreCell. */
#include "server/procedures/cells.h"
#include "server/rpc/cell_view.h"
#include "server/rpc/rpc.h"

enum { USUAL_SHUTDOWN_SECONDS = 60, LONGEST_SHUTDOWN_SECONDS = 3600 };

struct cell_rpc {
    struct api *api;
    struct grpc_rpc handle;
    uint16_t cell;
    struct proposal (*propose)(const struct cell_state *cell, const struct node_view *view); /* NULL for a block */
    struct block_request block;
};

static struct proposal propose(struct job *job)
{
    const struct cell_rpc *asked = job->data;
    struct cell_state cell;
    if (!cell_table_get(job->view.cells, asked->cell, &cell))
        return (struct proposal){.fault = FAULT(&job->arena, CAUSE_UNKNOWN_CELL, "there is no cell %u", asked->cell)};
    if (asked->propose)
        return asked->propose(&cell, &job->view);
    asked->api->blocks_asked++;
    return cell_propose_block(&cell, asked->block, asked->api->blocks_asked, &job->view);
}

static void reply(struct job *job)
{
    const struct cell_rpc *asked = job->data;
    struct fault fault = job->proposal.fault;
    if (fault.cause) {
        grpc_fail(asked->handle, rpc_code_of(fault.cause), "%s", fault.reason);
        return;
    }
    struct cell_state cell;
    cell_table_get(&job->executor->state.cells, asked->cell, &cell);
    Tfci__V1__Cell *view = view_of_cell(asked->api, &cell, &job->arena);
    if (job->arena.exhausted)
        grpc_fail(asked->handle, GRPC_RESOURCE_EXHAUSTED, "it is done, but there is no memory for the reply");
    else
        grpc_reply(asked->handle, view);
}

static const struct job_type cell_job = {.propose = propose, .done = reply};

static void submit(struct cell_rpc asked, bool has_cell, uint32_t id, const char *reason)
{
    struct rpc rpc = rpc_begin(asked.handle, asked.api);
    struct executor *executor = asked.api->executor;
    struct cell_state cell;
    if (!rpc_find_cell(&rpc, has_cell, id, &cell))
        return;
    if (cell.cell.node_b) {
        grpc_fail(rpc.handle, GRPC_FAILED_PRECONDITION, "cell %u is at another Node B: ask that one", id);
        return;
    }
    asked.cell = cell.cell.id;
    struct job *job = job_new(executor, &cell_job, reason, &asked, sizeof asked);
    struct subject *subject = job ? state_need_cell(&executor->state, asked.cell) : NULL;
    if (job && !subject)
        job_end(job, OUT_OF_MEMORY);
    else
        rpc_submit(&rpc, job, subject);
}

void rpc_block_cell(struct grpc_rpc handle, const void *message, void *api)
{
    const Tfci__V1__BlockCellRequest *request = message;
    uint32_t seconds = request->shutdown_seconds;
    bool is_normal = request->priority == TFCI__V1__BLOCK_CELL_REQUEST__PRIORITY__NORMAL;
    if ((unsigned)request->priority > BLOCK_LOW) {
        grpc_fail(handle, GRPC_INVALID_ARGUMENT, "the priority is HIGH, NORMAL or LOW");
    } else if (seconds > LONGEST_SHUTDOWN_SECONDS || (seconds && !is_normal)) {
        grpc_fail(handle, GRPC_INVALID_ARGUMENT, "a shutdown timer is 1 to %d s, and goes with normal priority",
                  LONGEST_SHUTDOWN_SECONDS);
    } else {
        struct block_request block = {request->priority, seconds ? seconds : USUAL_SHUTDOWN_SECONDS};
        submit((struct cell_rpc){api, handle, .block = block}, PB_HAS(request, cell), request->cell, "block");
    }
}

void rpc_fail_cell(struct grpc_rpc handle, const void *message, void *api)
{
    const Tfci__V1__FailCellRequest *request = message;
    submit((struct cell_rpc){api, handle, .propose = cell_propose_failure}, PB_HAS(request, cell), request->cell,
           "cell-failure");
}

void rpc_restore_cell(struct grpc_rpc handle, const void *message, void *api)
{
    const Tfci__V1__RestoreCellRequest *request = message;
    submit((struct cell_rpc){api, handle, .propose = cell_propose_restoration}, PB_HAS(request, cell), request->cell,
           "cell-restore");
}
