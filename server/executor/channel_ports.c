#include "server/executor/channel_ports.h"

#include "base/log.h"
#include "model/common_channels.h"

/* A cell's transport channels in one array. Each has an id of its own, so they fit. */
struct bearers {
    struct carried_channel *items[COMMON_CHANNEL_IDS];
    size_t count;
};

/* Only a draft's new channels, or those that were just read from the state file, may be changed through this. */
static void list_bearers(const struct cell_state *cell, struct bearers *bearers)
{
    bearers->count = 0;
    for (size_t i = 0; cell && i < cell->common_channels.count; i++) {
        carried_channel_list carried = cell->common_channels.items[i].carried;
        for (size_t j = 0; j < carried.count && bearers->count < COMMON_CHANNEL_IDS; j++)
            bearers->items[bearers->count++] = (struct carried_channel *)&carried.items[j];
    }
}

static uint64_t owner_of(const struct cell_state *cell, const struct carried_channel *channel)
{
    return CHANNEL_PORT_OWNER | (uint64_t)cell->cell.id << 8 | channel->id;
}

struct channel_owner channel_ports_owner(uint64_t owner)
{
    return (struct channel_owner){.cell = (uint16_t)(owner >> 8), .channel = (uint8_t)owner};
}

struct fault channel_ports_open_new(struct executor *executor, void *draft, struct arena *arena)
{
    struct bearers bearers;
    list_bearers(draft, &bearers);
    for (size_t i = 0; executor->bearer_ports && i < bearers.count; i++) {
        struct carried_channel *channel = bearers.items[i];
        if (!channel->is_new)
            continue;
        struct error error;
        channel->port = fp_ports_open(executor->bearer_ports, owner_of(draft, channel), &error);
        if (!channel->port)
            return FAULT(arena, CAUSE_TRANSPORT_RESOURCES, "no port for a bearer (fp.ports): %s", error.text);
    }
    return NO_FAULT;
}

void channel_ports_close_new(struct executor *executor, const void *draft)
{
    struct bearers bearers;
    list_bearers(draft, &bearers);
    for (size_t i = 0; i < bearers.count; i++)
        if (bearers.items[i]->is_new && bearers.items[i]->port)
            fp_ports_close(executor->bearer_ports, bearers.items[i]->port);
}

void channel_ports_close_unused(struct executor *executor, const struct cell_state *before,
                                const struct cell_state *after)
{
    struct bearers bearers;
    list_bearers(before, &bearers);
    for (size_t i = 0; i < bearers.count; i++) {
        const struct carried_channel *old = bearers.items[i];
        const struct carried_channel *kept =
            after ? common_channel_find_carried(after->common_channels, old->id).transport : NULL;
        if (old->port && (!kept || kept->port != old->port))
            fp_ports_close(executor->bearer_ports, old->port);
    }
}

void channel_ports_reopen(struct executor *executor, struct cell_state *draft)
{
    struct fp_ports *ports = executor->bearer_ports;
    struct bearers bearers;
    list_bearers(draft, &bearers);
    for (size_t i = 0; i < bearers.count; i++) {
        struct carried_channel *channel = bearers.items[i];
        struct error error = {"fp.enabled is false"};
        if (!channel->port || (ports && fp_ports_reopen(ports, channel->port, owner_of(draft, channel), &error)))
            continue;
        log_warning(NULL, "bearer port %u of cell %u is not restored: %s", channel->port, draft->cell.id, error.text);
        channel->port = 0;
    }
}
