#include "rnc/operations/bring_up.h"

#include "rnc/operations/cell.h"

/* The requests for one cell, in order. */
static const struct {
    enum procedure procedure;
    enum planned_channel_type channel;
} stages[] = {
    {.procedure = PROCEDURE_CELL_SETUP},
    {.procedure = PROCEDURE_CHANNEL_SETUP, .channel = PLAN_SCCPCH},
    {.procedure = PROCEDURE_CHANNEL_SETUP, .channel = PLAN_PRACH},
    {.procedure = PROCEDURE_SYSTEM_INFORMATION},
};

static const struct audited_cell *find_cell(const struct bring_up *progress, int64_t id)
{
    for (size_t i = 0; i < progress->cell_count; i++)
        if (progress->cells[i].id == id)
            return &progress->cells[i];
    return NULL;
}

static bool is_free(const struct bring_up *progress, int32_t local_cell)
{
    for (size_t i = 0; i < progress->cell_count; i++)
        if (progress->cells[i].local_cell == local_cell)
            return false;
    return true;
}

static void note_cell(struct bring_up *progress, uint16_t id, int32_t local_cell)
{
    if (progress->cell_count < MAX_AUDITED_CELLS)
        progress->cells[progress->cell_count++] = (struct audited_cell){id, local_cell};
}

/* One that the user has named is asked for, whatever the audit says of it. */
static bool choose_local_cell(struct bring_up *progress, struct error *error)
{
    struct planned_cell *cell = &progress->plan.cell;
    for (size_t i = 0; i < progress->local_cell_count; i++) {
        const struct local_cell_status *local = &progress->local_cells[i];
        if (cell->local_cell == UNSET && is_free(progress, local->id))
            cell->local_cell = local->id;
        if (cell->local_cell == local->id && cell->max_power_dbm < 0)
            cell->max_power_dbm = MIN(USUAL_CELL_POWER, value_or(local->max_power, USUAL_CELL_POWER)) / 10.0;
    }
    return cell->local_cell != UNSET ||
           FAIL(error, "the Node B has no free local cell for cell %d: its audit lists %zu", (int)cell->id,
                progress->local_cell_count);
}

static bool choose_first_request(struct bring_up *progress, struct error *error)
{
    struct planned_cell *cell = &progress->plan.cell;
    if (!progress->is_audited) {
        progress->procedure = PROCEDURE_AUDIT;
        cell->continues_audit = progress->audit_parts > 0;
        return progress->audit_parts < MAX_AUDIT_PARTS || FAIL(error, "the Node B's audit does not end");
    }
    const struct audited_cell *existing = find_cell(progress, cell->id);
    if (existing) {
        progress->procedure = PROCEDURE_UNKNOWN;
        progress->was_up = true;
        cell->local_cell = existing->local_cell;
        return true;
    }
    progress->procedure = stages[0].procedure;
    cell->generation = given_or(cell->generation, 1);
    return choose_local_cell(progress, error);
}

bool bring_up_begin_cell(struct bring_up *progress, const struct plan *plan, uint16_t id, struct error *error)
{
    progress->plan = *plan;
    progress->plan.cell.id = id;
    progress->stages_done = 0;
    progress->was_up = false;
    return choose_first_request(progress, error);
}

static void take_audit(struct bring_up *progress, const struct audit_part *part)
{
    for (size_t i = 0; i < part->local_cells.count && progress->local_cell_count < MAX_AUDITED_CELLS; i++)
        progress->local_cells[progress->local_cell_count++] = part->local_cells.items[i];
    for (size_t i = 0; i < part->cells.count; i++)
        note_cell(progress, part->cells.items[i].id, part->cells.items[i].local_cell);
    progress->audit_parts++;
    progress->is_audited = part->ends_sequence;
}

bool bring_up_advance(struct bring_up *progress, const struct reply *response, struct error *error)
{
    struct planned_cell *cell = &progress->plan.cell;
    if (!progress->is_audited) {
        if (!response || response->header.procedure != PROCEDURE_AUDIT)
            return FAIL(error, "the Node B's answer to the audit is no AUDIT RESPONSE");
        take_audit(progress, &response->audit);
        return choose_first_request(progress, error);
    }
    if (progress->stages_done == 0)
        note_cell(progress, (uint16_t)cell->id, (int32_t)cell->local_cell);
    progress->stages_done++;
    bool is_up = progress->stages_done == COUNT_OF(stages);
    progress->procedure = is_up ? PROCEDURE_UNKNOWN : stages[progress->stages_done].procedure;
    if (!is_up)
        progress->plan.channel.type = stages[progress->stages_done].channel;
    return true;
}
