/* The ids that name a context or an RNC, which any message may carry. */
#include "asn1/map/map.h"

enum { USUAL_RNC = 1 };

void ids_read_contexts(const struct value *body, struct maybe *context, struct maybe *peer_context)
{
    const struct value *own = reader_get_either(body, F_nodeBContext, F_dRnti);
    const struct value *peer = reader_get_either(body, F_crncContext, F_sRnti);
    *context = own ? some(own->number) : (struct maybe){0};
    *peer_context = peer ? some(peer->number) : (struct maybe){0};
}

void ids_write_contexts(struct builder *builder, struct value *parent, struct maybe context, struct maybe peer_context)
{
    bool is_nbap = builder->grammar->protocol == PROTOCOL_NBAP;
    /* Callers give both ids where they know them, and each message takes those that it has: both, one or none. */
    if (context.present)
        builder_number_if_any(builder, parent, is_nbap ? F_nodeBContext : F_dRnti, context.value);
    if (peer_context.present)
        builder_number_if_any(builder, parent, is_nbap ? F_crncContext : F_sRnti, peer_context.value);
}

void ids_write(struct builder *builder, struct value *body, struct maybe context, struct maybe peer_context,
               struct maybe rnc)
{
    ids_write_contexts(builder, body, context, peer_context);
    if (builder->grammar->protocol == PROTOCOL_RNSAP)
        builder_number_if_any(builder, body, F_rncId, value_or(rnc, USUAL_RNC));
}

void ids_write_transaction(struct builder *builder, struct value *parent, int32_t id, bool long_form)
{
    bool fits_short = id <= TYPE(Utran_TransactionId_shortId)->max;
    builder_number(builder, builder_put(builder, parent, F_transactionId),
                   fits_short && !long_form ? F_shortId : F_longId, id);
}
