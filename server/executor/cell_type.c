/* A cell as a subject. */
#include <stdlib.h>

#include "server/executor/channel_ports.h"
#include "server/executor/subject_types.h"

static void *freeze(const void *draft, struct config_pool *pool)
{
    (void)pool;
    return cell_state_freeze(draft);
}

static void free_frozen(void *frozen, struct config_pool *pool)
{
    (void)pool;
    free(frozen);
}

static bool ends(const void *draft)
{
    const struct cell_state *cell = draft;
    return !cell->cell.is_listed && cell_state_is_blank(cell);
}

static bool frees(const void *before, const void *draft)
{
    const struct cell_state *old = before;
    const struct cell_state *cell = draft;
    bool ends_measurement = old && cell->measuring.measurements.count < old->measuring.measurements.count;
    bool loses_channel = old && cell->common_channels.count < old->common_channels.count;
    return ends_measurement || loses_channel || cell->is_ending || cell_state_is_blank(cell);
}

static void proposed(struct executor *executor, struct subject *subject, const void *draft)
{
    (void)executor;
    const struct cell_state *cell = draft;
    subject->proposed_local_cell = (struct maybe){cell->is_set_up, cell->config.local_cell};
}

static void count(struct executor *executor, const struct cell_state *cell, int sign)
{
    if (!cell)
        return;
    struct cell_table *table = &executor->state.cells;
    executor->statistics.measurements[SUBJECT_CELL] += sign * cell->measuring.measurements.count;
    table->information_block_count += sign * cell->information_blocks.count;
    for (size_t i = 0; i < cell->common_channels.count; i++) {
        if (cell->common_channels.items[i].type == CHANNEL_PRACH)
            table->prach_count += sign;
        else
            table->sccpch_count += sign;
    }
}

static void replaced(struct executor *executor, const void *before, const void *after)
{
    channel_ports_close_unused(executor, before, after);
    count(executor, before, -1);
    count(executor, after, 1);
}

static bool put(struct store *store, uint32_t id, const void *frozen, bool must_fit, store_done *done, void *arg)
{
    return store_put_cell(store, id, frozen && !cell_state_is_blank(frozen) ? frozen : NULL, must_fit, done, arg);
}

static int64_t next_change(const void *frozen, int64_t last_tick)
{
    return tick_next_for_cell(frozen, last_tick);
}

static struct proposal settle(const void *frozen, const struct node_view *view)
{
    return tick_cell(frozen, view);
}

const struct subject_type cell_subject_type = {.freeze = freeze,
                                               .free = free_frozen,
                                               .ends = ends,
                                               .frees = frees,
                                               .proposed = proposed,
                                               .open_ports = channel_ports_open_new,
                                               .close_new_ports = channel_ports_close_new,
                                               .replaced = replaced,
                                               .store = put,
                                               .next_change = next_change,
                                               .settle = settle};
