#include "server/recovery/orphans.h"

#include <stdlib.h>
#include <string.h>

#include "asn1/pdu.h"
#include "base/log.h"
#include "net/iur/iur.h"
#include "net/timer.h"
#include "server/drift/drift.h"
#include "server/store/store.h"

enum { CONTEXTS_A_RESET = 250, TRANSACTION_IDS = 32768, RESETS_A_TURN = 8, WAIT_FOR_ROOM_MS = 5 };

struct orphan {
    uint32_t id;
    struct serving_rnc rnc; /* without a host if it had no SCCP connection */
};

/* One RESET REQUEST, for a run of orphans with one serving RNC. Its place in the list gives its transaction id. */
struct notice {
    const struct orphan *orphans;
    size_t count;         /* 0 once it is confirmed */
    uint64_t association; /* the newest from that RNC's host, or 0 */
    bool is_sent;
};

struct orphans {
    struct service *service;
    struct buffer list;    /* of struct orphan */
    struct buffer notices; /* of struct notice */
    struct event *sender;
};

static struct notice *notices_of(const struct orphans *orphans, size_t *count)
{
    *count = orphans ? orphans->notices.size / sizeof(struct notice) : 0;
    return orphans ? (struct notice *)orphans->notices.data : NULL;
}

size_t orphans_count(const struct service *service)
{
    return service->orphans ? service->orphans->list.size / sizeof(struct orphan) : 0;
}

bool orphans_add(struct service *service, const struct context *context)
{
    if (!service->orphans) {
        service->orphans = malloc(sizeof *service->orphans);
        if (!service->orphans)
            return false;
        *service->orphans = (struct orphans){.service = service,
                                             .list.limit = MAX_CONTEXT_ID * sizeof(struct orphan),
                                             .notices.limit = MAX_CONTEXT_ID * sizeof(struct notice)};
    }
    drift_release(service, context, NULL);
    return buffer_append(&service->orphans->list, &(struct orphan){context->id, context->serving_rnc},
                         sizeof(struct orphan));
}

/* If the ids have gone round, an orphan's id and its row belong to a new context by now. */
static bool is_replaced(const struct service *service, const struct orphan *orphan)
{
    return table_find(&service->table, orphan->id) != NULL;
}

/* By D-RNTI, which is how a drift RNC names what it has lost (TS 25.423 8.2.5). */
static bool send_notice(struct service *service, const struct notice *notice, const struct sctp_peer *peer,
                        uint16_t transaction)
{
    struct reset_item items[CONTEXTS_A_RESET];
    size_t count = 0;
    for (size_t i = 0; i < notice->count; i++)
        if (!is_replaced(service, &notice->orphans[i]))
            items[count++] = (struct reset_item){.id = notice->orphans[i].id};
    if (!count)
        return true;
    struct request request = {
        .header = {.protocol = PROTOCOL_RNSAP, .procedure = PROCEDURE_RESET, .transaction = transaction},
        .rnc = some(service->settings->rnsap.rnc_id),
        .reset.scope = RESET_CONTEXTS,
        .reset.items = {items, count}};
    struct bytes pdu;
    arena_reset(&service->scratch);
    if (!pdu_encode_request(&request, &service->scratch, &pdu, &(struct error){0}) ||
        !iur_send_connectionless_to(service->iur, peer->id, notice->orphans->rnc.point_code, pdu.data, pdu.size))
        return false;
    log_info(&(struct log_scope){.peer = peer->name}, "sent a RESET REQUEST for %zu contexts that the restart ended",
             count);
    return true;
}

/* Nothing is added to a queue that is not empty, so the replies to the RNC's own requests always have room. */
static void send_notices(struct orphans *orphans)
{
    struct service *service = orphans->service;
    size_t count;
    struct notice *notices = notices_of(orphans, &count);
    size_t sent = 0;
    bool is_waiting = false;
    for (size_t i = 0; i < count && sent < RESETS_A_TURN; i++) {
        struct notice *notice = &notices[i];
        const struct sctp_peer *peer = sctp_stack_peer(service->sctp, notice->association);
        if (!notice->count || notice->is_sent || !peer)
            continue;
        notice->is_sent = !sctp_stack_queued_bytes(service->sctp, peer->id) &&
                          send_notice(service, notice, peer, i % TRANSACTION_IDS);
        sent += notice->is_sent;
        is_waiting |= !notice->is_sent;
    }
    if (is_waiting || sent == RESETS_A_TURN)
        net_timer_start(orphans->sender, is_waiting ? WAIT_FOR_ROOM_MS : 0);
}

static void on_sender(evutil_socket_t unused, short what, void *orphans)
{
    (void)unused, (void)what;
    send_notices(orphans);
}

static int compare_rncs(const struct serving_rnc *a, const struct serving_rnc *b)
{
    if (a->host_size != b->host_size)
        return a->host_size - b->host_size;
    if (a->point_code != b->point_code)
        return a->point_code - b->point_code;
    return memcmp(a->host, b->host, a->host_size);
}

static int compare_orphans(const void *first, const void *second)
{
    const struct orphan *a = first, *b = second;
    int order = compare_rncs(&a->rnc, &b->rnc);
    return order ? order : (int)a->id - (int)b->id;
}

static bool add_to_a_notice(struct orphans *orphans, const struct orphan *orphan)
{
    size_t count;
    struct notice *notices = notices_of(orphans, &count);
    struct notice *last = count ? &notices[count - 1] : NULL;
    if (last && last->count < CONTEXTS_A_RESET && compare_rncs(&last->orphans->rnc, &orphan->rnc) == 0) {
        last->count++;
        return true;
    }
    return buffer_append(&orphans->notices, &(struct notice){.orphans = orphan, .count = 1}, sizeof(struct notice));
}

bool orphans_start(struct service *service)
{
    struct orphans *orphans = service->orphans;
    if (!orphans)
        return true;
    struct orphan *list = (struct orphan *)orphans->list.data;
    qsort(list, orphans_count(service), sizeof *list, compare_orphans);
    for (const struct orphan *orphan = list; orphan < list + orphans_count(service); orphan++) {
        drift_keep_holding(service, orphan->id);
        if (!orphan->rnc.host_size)
            store_put_context(service->store, orphan->id, NULL, true, NULL, NULL);
        else if (!add_to_a_notice(orphans, orphan))
            return false;
    }
    orphans->sender = evtimer_new(service->base, on_sender, orphans);
    return orphans->sender != NULL;
}

void orphans_free(struct orphans *orphans)
{
    if (!orphans)
        return;
    net_event_free(orphans->sender);
    buffer_free(&orphans->list);
    buffer_free(&orphans->notices);
    free(orphans);
}

void orphans_tell(struct service *service, const struct sctp_peer *peer)
{
    size_t host_size;
    const uint8_t *host = net_address_octets(&peer->address, &host_size);
    size_t count;
    struct notice *notices = notices_of(service->orphans, &count);
    for (size_t i = 0; i < count; i++) {
        const struct serving_rnc *rnc = &notices[i].orphans->rnc;
        if (notices[i].association != peer->id && rnc->host_size == host_size && !memcmp(rnc->host, host, host_size)) {
            notices[i].association = peer->id;
            notices[i].is_sent = false;
        }
    }
    if (count)
        send_notices(service->orphans);
}

void orphans_confirm(struct service *service, uint64_t association, uint16_t transaction)
{
    size_t count;
    struct notice *notices = notices_of(service->orphans, &count);
    for (size_t i = transaction; i < count; i += TRANSACTION_IDS) {
        struct notice *notice = &notices[i];
        if (!notice->count || !notice->is_sent || notice->association != association)
            continue;
        for (const struct orphan *orphan = notice->orphans; orphan < notice->orphans + notice->count; orphan++)
            if (!is_replaced(service, orphan))
                store_put_context(service->store, orphan->id, NULL, true, NULL, NULL);
        notice->count = 0;
        return;
    }
}
