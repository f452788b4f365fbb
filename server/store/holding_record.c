/* The Node Bs that may hold a drift RNC's context. */
#include "server/store/messages.h"
#include "server/store/record.h"

bool holding_record_pack(const struct holding *holding, struct arena *arena, struct record *record)
{
    Tfci__State__Holding message = TFCI__STATE__HOLDING__INIT;
    message.node_bs = (char **)holding->node_bs;
    message.n_node_bs = holding->count;
    *record = (struct record){.id = holding->context};
    return stored_message_pack(&message, arena, &record->message);
}

bool holding_record_restore(struct record_reader *reader, const struct record *record, struct error *error)
{
    const Tfci__State__Holding *message =
        stored_message_unpack(&tfci__state__holding__descriptor, record->message, &reader->arena);
    if (!message || record->id > MAX_CONTEXT_ID)
        return false;
    struct holding holding = {record->id, (const char *const *)message->node_bs, message->n_node_bs};
    return reader->visitor->holding(&holding, reader->visitor->arg, error);
}
