#include "server/recovery/restore.h"

#include <stdlib.h>

#include "base/log.h"
#include "server/drift/drift.h"
#include "server/recovery/orphans.h"
#include "server/store/store.h"

struct restoring {
    struct service *service;
    struct node_record node;
    uint32_t stray_links[UINT16_MAX + 1]; /* by cell: links in one that the config no longer serves here */
};

/* The link matters more than its port, so it comes back even if the port is taken. */
static void reopen_bearers(struct service *service, struct context *draft)
{
    for (size_t i = 0; i < draft->bearer_count; i++) {
        struct bearer *bearer = &draft->bearers[i];
        struct error error = {"fp.enabled is false"};
        if (!bearer->port ||
            (service->bearer_ports && fp_ports_reopen(service->bearer_ports, bearer->port, draft->id, &error)))
            continue;
        log_warning(&(struct log_scope){.context = draft->id}, "bearer port %u is not restored: %s", bearer->port,
                    error.text);
        bearer->port = 0;
    }
}

static void count_stray_links(struct restoring *restoring, const struct context *context)
{
    for (const struct link *link = context->links; link < context->links + context->link_count; link++) {
        struct cell cell;
        if (!cells_find(&restoring->service->settings->cells, link->cell, &cell) || cell.node_b)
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
    return true;
}

static bool restore_holding(const struct holding *holding, void *arg, struct error *error)
{
    (void)error;
    const struct restoring *restoring = arg;
    drift_restore_holding(restoring->service, holding);
    return true;
}

static bool restore_context(struct context *draft, bool had_node_bs, void *arg, struct error *error)
{
    struct restoring *restoring = arg;
    struct service *service = restoring->service;
    arena_reset(&service->scratch);
    if (had_node_bs || draft->serving_rnc.host_size)
        return orphans_add(service, draft) || FAIL(error, "out of memory");

    reopen_bearers(service, draft);
    count_stray_links(restoring, draft);
    struct entry *entry =
        table_add_at(&service->table, draft->id, (struct entry_keys){draft->protocol, draft->rnc, draft->peer_context});
    struct context *frozen = entry ? context_freeze(draft, &service->pool) : NULL;
    if (!frozen)
        return FAIL(error, "out of memory");
    apply_context(service, entry, frozen, "restart");
    table_set_timer(&service->table, entry, next_change(frozen));
    return true;
}

static struct node_record get_node(void *arg)
{
    const struct service *service = arg;
    return (struct node_record){.last_context = service->table.last_id, .frame = service_now(service)};
}

bool restore_state(struct service *service, struct error *error)
{
    const struct settings *settings = service->settings;
    struct restoring *restoring = calloc(1, sizeof *restoring);
    if (!restoring)
        return FAIL(error, "out of memory");
    restoring->service = service;
    const struct store_options options = {.base = service->base,
                                          .path = settings->state.path,
                                          .max_bytes = settings->state.max_bytes,
                                          .cells = &settings->cells,
                                          .get_node = get_node,
                                          .arg = service};
    const struct store_visitor visitor = {
        .node = restore_node, .holding = restore_holding, .context = restore_context, .arg = restoring};
    service->store = store_open(&options, &visitor, error);
    if (service->store)
        warn_of_stray_links(restoring);
    struct node_record node = restoring->node;
    free(restoring);
    if (!service->store)
        return false;
    service->table.last_id = node.last_context;
    service->clock = clock_start(settings->clock == MANUAL_CLOCK, node.frame);
    service->reported_ns_ahead = clock_ns_ahead_of_host(&service->clock);
    if (service->clock.added_frames && !service->clock.manual)
        log_warning(
            NULL,
            "the host's time is behind the last stored frame: our frames run %.2f s ahead of it, with the same CFNs",
            (double)service->reported_ns_ahead / 1e9);
    log_info(NULL, "restored %zu contexts from %s; released %zu that cannot go on", service->table.count,
             settings->state.path, orphans_count(service));
    frame_timer_catch_up(service);
    return orphans_start(service) || FAIL(error, "out of memory");
}
