#include "server/rpc/meaning.h"

static void list_transport_formats(const struct target *target, struct arena *arena, Tfci__V1__Meaning *view)
{
    const struct dch *dchs[MAX_DCHS];
    uint32_t tfis[MAX_DCHS];
    size_t count = cctrch_dchs(target->state.config, target->direction, target->cctrch, dchs);
    if (!ctfc_to_tfis(view->ctfc, dchs, count, target->direction, tfis) ||
        !PB_NEW_LIST(arena, view, transport_formats, count, transport_format))
        return;
    for (size_t i = 0; i < count; i++) {
        struct transport_format format = dchs[i]->tfs[target->direction].formats.items[tfis[i]];
        Tfci__V1__TransportFormat *item = view->transport_formats[i];
        PB_SET(item, dch, dchs[i]->id);
        PB_SET(item, tfi, tfis[i]);
        PB_SET(item, blocks, format.blocks);
        PB_SET(item, block_size, format.block_size);
    }
}

Tfci__V1__Meaning *meaning_view(const struct target *target, const struct tfci_result *result, struct arena *arena)
{
    Tfci__V1__Meaning *view = PB_NEW(arena, meaning);
    if (view && result->margin) {
        PB_SET(view, ctfc, target->cctrch->tfcs.items[result->tfci].ctfc);
        list_transport_formats(target, arena, view);
    }
    dsch_tfc_list tfcs = target->state.config->dsch_tfcs;
    for (size_t i = 0; view && result->margin2 && !PB_HAS(view, ctfc2) && i < tfcs.count; i++)
        if (result->tfci2 <= tfcs.items[i].last_tfci2)
            PB_SET(view, ctfc2, tfcs.items[i].ctfc);
    return view;
}
