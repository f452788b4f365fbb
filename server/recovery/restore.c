#include "server/recovery/restore.h"

#include <stdlib.h>

#include "base/log.h"
#include "server/executor/cascade.h"
#include "server/executor/channel_ports.h"
#include "server/procedures/measurements.h"
#include "server/recovery/ending_cells.h"

struct restoring {
    struct executor *executor;
    struct drift *drift;
    struct orphans *orphans;
    struct node_record node;
    uint32_t stray_links[UINT16_MAX + 1]; /* by cell: links in one that the config no longer serves here */
};

/* The link matters more than its port, so it comes back even if the port is taken. */
static void reopen_bearers(struct executor *executor, struct context *draft)
{
    for (size_t i = 0; i < draft->bearer_count; i++) {
        struct bearer *bearer = &draft->bearers[i];
        struct error error = {"fp.enabled is false"};
        if (!bearer->port ||
            (executor->bearer_ports && fp_ports_reopen(executor->bearer_ports, bearer->port, draft->id, &error)))
            continue;
        log_warning(&(struct log_scope){.context = draft->id}, "bearer port %u is not restored: %s", bearer->port,
                    error.text);
        bearer->port = 0;
    }
}

static void count_stray_links(struct restoring *restoring, const struct context *context)
{
    for (const struct link *link = context->links; link < context->links + context->link_count; link++) {
        struct cell_state cell;
        bool is_ours = cell_table_get(&restoring->executor->state.cells, link->cell, &cell);
        if ((!is_ours && !cell.is_ending) || cell.cell.node_b)
            restoring->stray_links[link->cell]++;
    }
}

static void warn_of_stray_links(const struct restoring *restoring)
{
    for (size_t cell = 0; cell < COUNT_OF(restoring->stray_links); cell++)
        if (restoring->stray_links[cell])
            log_warning(NULL,
                        "%u restored links are in cell %zu, which the config's cells no longer serve here; "
                        "delete them, or list the cell again",
                        restoring->stray_links[cell], cell);
}

static bool restore_node(const struct node_record *node, void *arg, struct error *error)
{
    (void)error;
    struct restoring *restoring = arg;
    restoring->node = *node;
    restoring->executor->state.node.node->standing = node->standing;
    restoring->executor->statistics.measurements[SUBJECT_NODE] = node->standing.count;
    return true;
}

static bool restore_cell(struct cell_state *draft, void *arg, struct error *error)
{
    const struct restoring *restoring = arg;
    struct executor *executor = restoring->executor;
    channel_ports_reopen(executor, draft);
    struct subject *subject = state_need_cell(&executor->state, draft->cell.id);
    struct cell_state *frozen = subject ? cell_state_freeze(draft) : NULL;
    if (!frozen)
        return FAIL(error, "out of memory");
    executor_replace(executor, subject, frozen, "restart", false);
    executor->has_restored_state = true;
    return true;
}

static bool restore_holding(const struct holding *holding, void *arg, struct error *error)
{
    (void)error;
    const struct restoring *restoring = arg;
    drift_restore_holding(restoring->drift, holding);
    return true;
}

static bool restore_context(struct context *draft, bool had_node_bs, void *arg, struct error *error)
{
    struct restoring *restoring = arg;
    struct executor *executor = restoring->executor;
    if (had_node_bs || (draft->protocol == PROTOCOL_RNSAP && draft->rnc_address.host_size))
        return orphans_add(restoring->orphans, draft) || FAIL(error, "out of memory");

    reopen_bearers(executor, draft);
    count_stray_links(restoring, draft);
    struct subject *subject = state_add_context(
        &executor->state, draft->id,
        (struct context_keys){.protocol = draft->protocol, .rnc = draft->rnc, .peer_context = draft->peer_context});
    struct context *frozen = subject ? context_freeze(draft, &executor->state.pool) : NULL;
    if (!frozen)
        return FAIL(error, "out of memory");
    executor_replace(executor, subject, frozen, "restart", false);
    table_note_draft(&executor->state.contexts, subject, frozen);
    return true;
}

/* The last run may have ended before every context had followed a measurement for all of them. */
static void finish_inheriting(struct executor *executor)
{
    struct context_event event = {.reason = "restart", .propose = measurements_propose_inheriting};
    for (struct subject *subject = table_from(&executor->state.contexts, 0); subject;
         subject = table_from(&executor->state.contexts, subject->id + 1))
        if (subject->context && measurements_have_to_inherit(subject->context, executor->state.node.node))
            cascade_to_one(executor, subject, event);
}

static struct node_record get_node(void *arg)
{
    const struct executor *executor = arg;
    /* A job's value is stored before it takes the old one's place. */
    const struct subject *subject = &executor->state.node;
    const struct node_state *node =
        subject->running && subject->running->frozen ? subject->running->frozen : subject->node;
    return (struct node_record){
        .last_context = executor->state.contexts.last_id, .frame = executor_now(executor), .standing = node->standing};
}

bool restore_state(struct executor *executor, struct drift *drift, struct orphans *orphans, struct error *error)
{
    const struct settings *settings = executor->settings;
    struct restoring *restoring = calloc(1, sizeof *restoring);
    if (!restoring)
        return FAIL(error, "out of memory");
    restoring->executor = executor;
    restoring->drift = drift;
    restoring->orphans = orphans;
    const struct store_options options = {.base = executor->base,
                                          .path = settings->state.path,
                                          .max_bytes = settings->state.max_bytes,
                                          .cells = &settings->cells,
                                          .get_node = get_node,
                                          .arg = executor};
    const struct store_visitor visitor = {.node = restore_node,
                                          .cell = restore_cell,
                                          .holding = restore_holding,
                                          .context = restore_context,
                                          .arg = restoring};
    executor->store = store_open(&options, &visitor, error);
    if (executor->store)
        warn_of_stray_links(restoring);
    struct node_record node = restoring->node;
    free(restoring);
    if (!executor->store)
        return false;
    executor->state.contexts.last_id = node.last_context;
    executor->clock = clock_start(settings->clock == MANUAL_CLOCK, node.frame);
    if (executor->clock.added_frames && !executor->clock.manual)
        log_warning(
            NULL,
            "the host's time is behind the last stored frame: our frames run %.2f s ahead of it, with the same CFNs",
            (double)clock_ns_ahead_of_host(&executor->clock) / 1e9);
    if (!ending_cells_finish(executor))
        return FAIL(error, "out of memory");
    log_info(NULL, "restored %zu contexts from %s; released %zu that cannot go on", executor->state.contexts.count,
             settings->state.path, orphans_count(orphans));
    executor->has_restored_state |= node.last_context != 0;
    frame_timer_set_all(executor);
    frame_timer_settle_all(executor);
    finish_inheriting(executor);
    return orphans_start(orphans) || FAIL(error, "out of memory");
}
