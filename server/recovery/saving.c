#include "server/recovery/saving.h"

#include "server/store/store.h"

void saving_postpone(struct service *service, uint32_t id)
{
    id_set_add(&service->unsaved, id);
}

static void on_retried(const char *failure, uint32_t id, void *arg)
{
    struct service *service = arg;
    if (!failure)
        id_set_remove(&service->unsaved, id);
}

static void retry_one(struct service *service, uint32_t id)
{
    /* A running job may have handed over a newer value already. */
    const struct entry *entry = table_find(&service->table, id);
    if (!entry || !entry->running)
        store_put_context(service->store, id, entry ? entry->context : NULL, true, on_retried, service);
}

void saving_catch_up(struct service *service, size_t most)
{
    if (!service->store)
        return;
    uint32_t id = id_set_from(&service->unsaved, 0);
    for (size_t tried = 0; tried < most && id != ID_SET_END; tried++) {
        retry_one(service, id);
        id = id_set_from(&service->unsaved, id + 1);
    }
}
