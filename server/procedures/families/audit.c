/* Audit (TS 25.433 8.2.7). A sequence goes through the local cells, and then through the cells that are set up. */
#include "server/procedures/cells.h"
#include "server/procedures/rules.h"

/* A position in a sequence is the index of a local cell, or FIRST_CELL plus a cell's id. */
enum { FIRST_CELL = MAX_LOCAL_CELLS, END_OF_AUDIT = FIRST_CELL + UINT16_MAX + 1 };

/* A part ends with the item that takes it past PART_OCTETS. The others are about what each item takes. */
enum { PART_OCTETS = 4096, LOCAL_CELL_OCTETS = 150, CELL_OCTETS = 20, CHANNEL_OCTETS = 8 };

/* Fills in the part that starts at `position`, and returns where the next one does. */
static uint32_t compose_part(uint32_t position, const struct node_view *view, struct audit_part *part)
{
    const struct number_set *owned = &view->settings->local_cells;
    struct local_cell_status *local_cells =
        ARENA_ARRAY(view->arena, struct local_cell_status, PART_OCTETS / LOCAL_CELL_OCTETS + 1);
    struct cell_status *cells = ARENA_ARRAY(view->arena, struct cell_status, PART_OCTETS / CELL_OCTETS + 1);
    *part = (struct audit_part){.cells.items = cells, .local_cells.items = local_cells};
    if (position == 0)
        part->control_ports = (uint16_t)MAX(view->settings->nbap.dedicated_ports.count, 1);

    for (size_t octets = 0; local_cells && cells && position < END_OF_AUDIT; position++) {
        const struct subject *subject = position >= FIRST_CELL ? view->cells->by_id[position - FIRST_CELL] : NULL;
        bool is_cell = subject && subject->cell && subject->cell->is_set_up;
        if (!is_cell && position >= owned->count)
            continue;
        if (octets > PART_OCTETS)
            break;
        if (is_cell) {
            struct cell_status status = cell_status_of(subject->cell, view->arena);
            cells[part->cells.count++] = status;
            octets += CELL_OCTETS + CHANNEL_OCTETS * (status.physical.count + status.transport.count);
        } else {
            local_cells[part->local_cells.count++] =
                (struct local_cell_status){(int32_t)owned->items[position], some(LOCAL_CELL_MAX_POWER)};
            octets += LOCAL_CELL_OCTETS;
        }
    }
    part->ends_sequence = position == END_OF_AUDIT;
    return position;
}

/* Where the sender's part starts; 0 if it has no sequence under way. */
static uint32_t position_of(const struct request *request, const struct node_view *view)
{
    for (size_t i = 0; request->resources.continues_audit && i < view->node->audit_count; i++)
        if (view->node->audits[i].association == view->sender.association)
            return view->node->audits[i].position;
    return 0;
}

/* The sequence that went on last comes first, so that a full table forgets the one that has lain longest. */
static void note_position(struct node_state *draft, const struct node_state *before, struct audit_sequence sequence)
{
    draft->audit_count = 0;
    if (sequence.position != END_OF_AUDIT)
        draft->audits[draft->audit_count++] = sequence;
    for (size_t i = 0; i < before->audit_count && draft->audit_count < MAX_AUDIT_SEQUENCES; i++)
        if (before->audits[i].association != sequence.association)
            draft->audits[draft->audit_count++] = before->audits[i];
}

struct proposal audit_propose(const void *value, const struct request *request, const struct node_view *view)
{
    (void)value;
    uint32_t position = position_of(request, view);
    if (request->resources.continues_audit && !position)
        return (struct proposal){.fault = {CAUSE_WRONG_STATE, "this association has no audit sequence to continue"}};
    uint32_t next = compose_part(position, view, &(struct audit_part){0});
    struct node_state *draft = arena_copy(view->arena, view->node, sizeof *draft);
    if (view->arena->exhausted)
        return (struct proposal){.fault = OUT_OF_MEMORY};
    note_position(draft, view->node, (struct audit_sequence){view->sender.association, next});
    return (struct proposal){.node = draft, .is_unstored = true};
}

void audit_reply(const struct reply_source *source, struct reply *reply)
{
    compose_part(position_of(source->request, source->view), source->view, &reply->audit);
}
