#include "server/store/orphans.h"

#include <string.h>

#include "asn1/pdu.h"
#include "base/log.h"
#include "net/iur/iur.h"
#include "server/drift/drift.h"
#include "server/store/store.h"

enum { CONTEXTS_A_RESET = 250, TRANSACTION_IDS = 32768 };

struct orphan {
    uint32_t id;
    struct serving_rnc rnc; /* without a host once it has confirmed */
    bool had_node_bs;
    uint16_t transaction;
    uint64_t association;
};

static struct orphan *orphans_of(const struct service *service)
{
    return (struct orphan *)service->orphans.data;
}

size_t orphans_count(const struct service *service)
{
    return service->orphans.size / sizeof(struct orphan);
}

bool orphan_add(struct service *service, const struct context *context)
{
    drift_release(service, context, NULL);
    service->orphans.limit = MAX_CONTEXT_ID * sizeof(struct orphan);
    return buffer_append(
        &service->orphans,
        &(struct orphan){.id = context->id, .rnc = context->serving_rnc, .had_node_bs = context_has_node_bs(context)},
        sizeof(struct orphan));
}

static bool awaits(const struct orphan *orphan, const struct sctp_peer *peer)
{
    size_t size;
    const uint8_t *host = net_address_octets(&peer->address, &size);
    return orphan->association != peer->id && orphan->rnc.host_size == size && !memcmp(orphan->rnc.host, host, size);
}

/* By D-RNTI, which is how a drift RNC names what it has lost (TS 25.423 8.2.5). */
static void send_reset(struct service *service, const struct sctp_peer *peer, size_t first, uint16_t transaction)
{
    struct orphan *orphans = orphans_of(service);
    uint16_t point_code = orphans[first].rnc.point_code;
    struct reset_item items[CONTEXTS_A_RESET];
    struct request request = {
        .header = {.protocol = PROTOCOL_RNSAP, .procedure = PROCEDURE_RESET, .transaction = transaction},
        .rnc = some(service->settings->rnsap.rnc_id),
        .reset_scope = RESET_CONTEXTS,
        .reset_items.items = items};
    for (size_t i = first; i < orphans_count(service) && request.reset_items.count < CONTEXTS_A_RESET; i++) {
        if (awaits(&orphans[i], peer) && orphans[i].rnc.point_code == point_code) {
            items[request.reset_items.count++] = (struct reset_item){.id = orphans[i].id};
            orphans[i].association = peer->id;
            orphans[i].transaction = transaction;
        }
    }
    struct bytes pdu;
    arena_reset(&service->scratch);
    if (pdu_encode_request(&request, &service->scratch, &pdu, &(struct error){0}) &&
        iur_send_connectionless_to(service->iur, peer->id, point_code, pdu.data, pdu.size))
        log_info(&(struct log_scope){.peer = peer->name},
                 "sent a RESET REQUEST for %zu contexts that the restart ended", request.reset_items.count);
}

void orphans_tell(struct service *service, const struct sctp_peer *peer)
{
    uint16_t transaction = 0;
    for (size_t i = 0; i < orphans_count(service); i++)
        if (awaits(&orphans_of(service)[i], peer))
            send_reset(service, peer, i, transaction++ % TRANSACTION_IDS);
}

void orphans_confirm(struct service *service, uint64_t association, uint16_t transaction)
{
    struct orphan *orphans = orphans_of(service);
    for (size_t i = 0; i < orphans_count(service); i++)
        if (association && orphans[i].association == association && orphans[i].transaction == transaction)
            orphans[i].rnc.host_size = 0;
    orphans_review(service);
}

void orphans_review(struct service *service)
{
    struct orphan *orphans = orphans_of(service);
    bool node_bs_are_clean = !drift_owes_resets(service);
    size_t kept = 0;
    for (size_t i = 0; i < orphans_count(service); i++) {
        /* If the ids have gone round, the row belongs to a new context by now. */
        if (table_find(&service->table, orphans[i].id))
            continue;
        if (orphans[i].rnc.host_size || (orphans[i].had_node_bs && !node_bs_are_clean) ||
            !store_put(service->store, orphans[i].id, NULL, NULL, NULL))
            orphans[kept++] = orphans[i];
    }
    service->orphans.size = kept * sizeof *orphans;
}
