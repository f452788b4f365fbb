#include "server/rpc/meaning.h"

static void list_transport_formats(const struct target *target, struct arena *arena, Tfci__V1__Meaning *view)
{
    struct multiplex multiplex;
    uint32_t tfis[MAX_DCHS];
    target_multiplex(target, &multiplex);
    if (!ctfc_to_tfis(view->ctfc, &multiplex, tfis) ||
        !PB_NEW_LIST(arena, view, transport_formats, multiplex.count, transport_format))
        return;
    for (size_t i = 0; i < multiplex.count; i++) {
        struct transport_format format = multiplex.channels[i].tfs->formats.items[tfis[i]];
        Tfci__V1__TransportFormat *item = view->transport_formats[i];
        PB_SET(item, dch, multiplex.channels[i].id);
        PB_SET(item, tfi, tfis[i]);
        PB_SET(item, blocks, format.blocks);
        PB_SET(item, block_size, format.block_size);
    }
}

Tfci__V1__Meaning *meaning_view(const struct target *target, const struct tfci_result *result, struct arena *arena)
{
    Tfci__V1__Meaning *view = PB_NEW(arena, meaning);
    if (view && result->margin) {
        PB_SET(view, ctfc, target->tfcs.items[result->tfci].ctfc);
        list_transport_formats(target, arena, view);
    }
    dsch_tfc_list tfcs = target->subject ? target->state.config->dsch_tfcs : (dsch_tfc_list){0};
    for (size_t i = 0; view && result->margin2 && !PB_HAS(view, ctfc2) && i < tfcs.count; i++)
        if (result->tfci2 <= tfcs.items[i].last_tfci2)
            PB_SET(view, ctfc2, tfcs.items[i].ctfc);
    return view;
}
