#include "server/recovery/ending_cells.h"

#include "server/procedures/cells.h"

static struct proposal propose_loss(struct job *job)
{
    struct context_event event = CELL_DELETION_EVENT;
    event.cell = some(*(const uint16_t *)job->data);
    return event.propose(job_context(job), &event, &job->view);
}

static struct proposal propose_end(struct job *job)
{
    struct cell_state blank = cell_state_blank(job_value(job));
    return cell_propose_draft(&blank, &job->arena);
}

/* The store writes in order, so the cell's record outlives its links' records. */
static const struct job_type loss_job = {.propose = propose_loss, .is_urgent = true, .is_derived = true};
static const struct job_type end_job = {.propose = propose_end, .is_urgent = true, .is_derived = true};

static bool run(struct executor *executor, const struct job_type *type, struct subject *subject, uint16_t cell)
{
    struct job *job = job_new(executor, type, CELL_DELETION_EVENT.reason, &cell, sizeof cell);
    if (job)
        job_submit(job, subject);
    return job != NULL;
}

static bool finish(struct executor *executor, struct subject *cell)
{
    struct subject *context = table_from(&executor->state.contexts, 0);
    while (context) {
        uint32_t id = context->id;
        if (context_has_link_in(context->context, cell->id) && !run(executor, &loss_job, context, cell->id))
            return false;
        context = table_from(&executor->state.contexts, id + 1);
    }
    return run(executor, &end_job, cell, cell->id);
}

bool ending_cells_finish(struct executor *executor)
{
    for (size_t id = 0; id <= UINT16_MAX; id++) {
        struct subject *subject = executor->state.cells.by_id[id];
        if (subject && subject->cell && subject->cell->is_ending && !finish(executor, subject))
            return false;
    }
    return true;
}
