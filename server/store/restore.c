/* Bringing the stored contexts back at start-up. */
#include "base/log.h"
#include "server/drift/drift.h"
#include "server/store/orphans.h"
#include "server/store/record.h"
#include "server/store/store.h"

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

static bool restore_context(uint32_t id, struct bytes record, void *arg, struct error *error)
{
    struct service *service = arg;
    arena_reset(&service->scratch);
    bool had_node_bs;
    struct context *draft = record_read(record, &service->settings->cells, &service->scratch, &had_node_bs);
    if (!draft || draft->id != id)
        return FAIL(error, "it is damaged: context %u cannot be read", id);
    if (had_node_bs || draft->serving_rnc.host_size)
        return orphan_add(service, draft) || FAIL(error, "out of memory");

    reopen_bearers(service, draft);
    struct entry *entry = table_add_at(&service->table, id);
    struct context *frozen = entry ? context_freeze(draft, &service->pool) : NULL;
    if (!frozen)
        return FAIL(error, "out of memory");
    entry->peer_context = frozen->peer_context;
    entry->rnc = frozen->rnc;
    entry->protocol = frozen->protocol;
    apply_context(service, entry, frozen, "restart");
    table_set_timer(&service->table, entry, next_change(frozen));
    return true;
}

bool restore_state(struct service *service, struct error *error)
{
    const struct settings *settings = service->settings;
    struct node_record node;
    struct database *database =
        database_open(settings->state.path, settings->state.max_bytes, &node, restore_context, service, error);
    if (!database || !(service->store = store_new(service, database, error)))
        return false;
    service->table.last_id = node.last_context;
    service->clock = clock_start(settings->clock == MANUAL_CLOCK, node.frame);
    log_info(NULL, "restored %zu contexts from %s; released %zu that cannot go on", service->table.count,
             settings->state.path, orphans_count(service));
    frame_timer_catch_up(service);
    orphans_review(service);
    return true;
}
