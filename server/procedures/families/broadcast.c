/* System information update (TS 25.433 8.2.16). */
#include <string.h>

#include "model/schedule.h"
#include "server/procedures/cells.h"
#include "server/procedures/rules.h"

/* A cell's blocks while a request is applied to them, with room for all that it adds. */
struct schedule_edit {
    struct information_block *blocks;
    size_t count;
    int64_t from_frame;
    struct arena *arena;
};

/* The first frame, from now on, whose SFN is the one that the request names. */
static int64_t first_frame(struct maybe modification_time, int64_t now)
{
    enum { FRAMES_A_STEP = 8 };
    if (!modification_time.present)
        return now;
    int64_t sfn = (int64_t)modification_time.value * FRAMES_A_STEP;
    return now + (sfn - now % SFN_CYCLE + SFN_CYCLE) % SFN_CYCLE;
}

static struct information_block *find_block(const struct schedule_edit *edit, const struct information_block *named)
{
    for (size_t i = 0; i < edit->count; i++)
        if (edit->blocks[i].type == named->type && edit->blocks[i].occurrence == named->occurrence)
            return &edit->blocks[i];
    return NULL;
}

static struct fault check_contents(const struct information_block *block, struct arena *arena)
{
    const char *name = information_block_name(block->type);
    if (block->type == IB_SB3)
        return FAULT(arena, CAUSE_SECOND_BCH_SCHEDULING, "sb3 belongs on a BCH that is mapped on an S-CCPCH");
    /* In FDD, every other block has a value tag, which only the RNC can keep. */
    if (block->is_by_node_b && block->type != IB_SIB7)
        return FAULT(arena, CAUSE_SIB_ORIGINATION, "a Node B can write sib7, but not %s", name);
    for (size_t i = 0; !block->is_by_node_b && i < block->segments.count; i++)
        if (!block->segments.items[i].type.present || !block->segments.items[i].bits.present)
            return FAULT(arena, CAUSE_ABSTRACT_SYNTAX_REJECT, "segment %zu of %s lacks its type or its data", i, name);
    return NO_FAULT;
}

static size_t count_positions(const struct information_block *block)
{
    size_t count = 0;
    for (size_t i = 0; i < block->segments.count; i++)
        count += block->segments.items[i].position.present;
    return count;
}

static struct fault add_block(struct schedule_edit *edit, const struct information_block *block)
{
    const char *name = information_block_name(block->type);
    if (find_block(edit, block))
        return FAULT(edit->arena, CAUSE_BCCH_SCHEDULING,
                     "%s, occurrence %u, is scheduled already; delete it first, or give only its contents", name,
                     block->occurrence);
    if (!block->repetition.present || count_positions(block) != block->segments.count)
        return FAULT(edit->arena, CAUSE_BCCH_SCHEDULING, "%s needs IB_SG_REP, and IB_SG_POS for every segment", name);
    edit->blocks[edit->count] = *block;
    edit->blocks[edit->count++].from_frame = edit->from_frame;
    return NO_FAULT;
}

static struct fault replace_contents(struct schedule_edit *edit, const struct information_block *block)
{
    const char *name = information_block_name(block->type);
    struct information_block *kept = find_block(edit, block);
    if (!kept)
        return FAULT(edit->arena, CAUSE_BCCH_SCHEDULING, "%s, occurrence %u, has no schedule, and none is given", name,
                     block->occurrence);
    size_t count = kept->segments.count;
    if (block->segments.count != count)
        return FAULT(edit->arena, CAUSE_BCCH_SCHEDULING, "%s is scheduled for %zu segments, but %zu are given", name,
                     count, block->segments.count);
    struct segment *segments = arena_copy(edit->arena, block->segments.items, count * sizeof *segments);
    if (!segments)
        return OUT_OF_MEMORY;
    for (size_t i = 0; i < count; i++)
        segments[i].position = kept->segments.items[i].position;
    kept->segments.items = segments;
    kept->is_by_node_b = block->is_by_node_b;
    kept->from_frame = edit->from_frame;
    return NO_FAULT;
}

/* The standard does not object to deleting what is not there. */
static void delete_block(struct schedule_edit *edit, const struct information_block *block)
{
    struct information_block *deleted = find_block(edit, block);
    if (!deleted)
        return;
    edit->count--;
    memmove(deleted, deleted + 1, (size_t)(edit->blocks + edit->count - deleted) * sizeof *deleted);
}

/* The schedule must be valid after each of a request's blocks, and not only after the last. */
static struct fault apply(struct schedule_edit *edit, const struct information_block *block)
{
    if (!block->segments.count) {
        delete_block(edit, block);
        return NO_FAULT;
    }
    struct fault fault = check_contents(block, edit->arena);
    if (fault.cause)
        return fault;
    bool has_schedule = block->repetition.present || count_positions(block);
    fault = has_schedule ? add_block(edit, block) : replace_contents(edit, block);
    return fault.cause ? fault : schedule_check((information_block_list){edit->blocks, edit->count}, edit->arena);
}

static struct fault check_room(size_t before, size_t after, const struct node_view *view)
{
    if (after > MAX_INFORMATION_BLOCKS)
        return FAULT(view->arena, CAUSE_NODE_B_RESOURCES, "a cell has at most %d information blocks",
                     MAX_INFORMATION_BLOCKS);
    if (after > before && view->cells->information_block_count + after - before > MAX_NODE_INFORMATION_BLOCKS)
        return FAULT(view->arena, CAUSE_NODE_B_RESOURCES, "the node has at most %d information blocks in all",
                     MAX_NODE_INFORMATION_BLOCKS);
    return NO_FAULT;
}

struct proposal broadcast_update(const void *value, const struct request *request, const struct node_view *view)
{
    (void)value;
    struct cell_state cell;
    struct fault fault = cell_find_served(view, request->cell_id.value, &cell);
    if (fault.cause)
        return (struct proposal){.fault = fault};

    information_block_list before = cell.information_blocks, asked = request->broadcast.blocks;
    struct schedule_edit edit = {
        .blocks = ARENA_ARRAY(view->arena, struct information_block, before.count + asked.count),
        .from_frame = first_frame(request->broadcast.modification_time, view->now),
        .arena = view->arena,
    };
    if (!edit.blocks)
        return (struct proposal){.fault = OUT_OF_MEMORY};
    for (; edit.count < before.count; edit.count++)
        edit.blocks[edit.count] = before.items[edit.count];
    for (size_t i = 0; !fault.cause && i < asked.count; i++)
        fault = apply(&edit, &asked.items[i]);
    if (!fault.cause)
        fault = check_room(before.count, edit.count, view);
    if (fault.cause)
        return (struct proposal){.fault = fault};
    cell.information_blocks = (information_block_list){edit.blocks, edit.count};
    return cell_propose_draft(&cell, view->arena);
}
