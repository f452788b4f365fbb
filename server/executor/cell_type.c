/* A cell as a subject. */
#include <stdlib.h>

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
    return ends_measurement || cell->is_ending || cell_state_is_blank(cell);
}

static void proposed(struct executor *executor, struct subject *subject, const void *draft)
{
    (void)executor;
    const struct cell_state *cell = draft;
    subject->proposed_local_cell = (struct maybe){cell->is_set_up, cell->config.local_cell};
}

static void replaced(struct executor *executor, const void *before, const void *after)
{
    const struct cell_state *old = before;
    const struct cell_state *next = after;
    executor->statistics.measurements[SUBJECT_CELL] -= old ? old->measuring.measurements.count : 0;
    executor->statistics.measurements[SUBJECT_CELL] += next ? next->measuring.measurements.count : 0;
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
                                               .replaced = replaced,
                                               .store = put,
                                               .next_change = next_change,
                                               .settle = settle};
