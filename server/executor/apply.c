/* What follows from one context taking another's place. */
#include "server/executor/executor.h"
#include "server/rpc/watch.h"

struct fault open_bearers(struct service *service, struct context *draft, struct arena *arena)
{
    for (size_t i = 0; service->bearer_ports && i < draft->bearer_count; i++) {
        struct bearer *bearer = &draft->bearers[i];
        struct error error;
        if (bearer->is_new && !bearer->node_b &&
            !(bearer->port = fp_ports_open(service->bearer_ports, draft->id, &error)))
            return FAULT(arena, CAUSE_TRANSPORT_RESOURCES, "no port for a bearer (fp.ports): %s", error.text);
    }
    return NO_FAULT;
}

void close_new_bearers(struct service *service, const struct context *draft)
{
    for (size_t i = 0; draft && i < draft->bearer_count; i++)
        if (draft->bearers[i].is_new && !draft->bearers[i].node_b && draft->bearers[i].port)
            fp_ports_close(service->bearer_ports, draft->bearers[i].port);
}

static bool listens_on(const struct context *context, uint16_t port)
{
    for (size_t i = 0; context && i < context->bearer_count; i++)
        if (context->bearers[i].port == port && !context->bearers[i].node_b)
            return true;
    return false;
}

static void count_context(struct statistics *statistics, const struct context *context, int sign)
{
    if (!context)
        return;
    statistics->contexts += sign;
    for (size_t i = 0; i < context->link_count; i++) {
        struct link_state state = link_state_at(context, &context->links[i], context->changed_at);
        statistics->links[link_mode(&state)] += sign;
    }
}

void apply_context(struct service *service, struct entry *entry, struct context *frozen, const char *reason)
{
    struct context *old = entry->context;
    entry->context = frozen;
    entry->had_context = true;
    for (size_t i = 0; old && i < old->bearer_count; i++) {
        const struct bearer *bearer = &old->bearers[i];
        if (bearer->port && !bearer->node_b && !listens_on(frozen, bearer->port))
            fp_ports_close(service->bearer_ports, bearer->port);
    }
    count_context(&service->statistics, old, -1);
    count_context(&service->statistics, frozen, 1);
    watchers_notify(service, old, frozen, reason);
    context_free(old, &service->pool);
}
