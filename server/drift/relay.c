/* Control frames between the serving RNC and the Node Bs. They go to the configured host, never to one in a message. */
#include <stdlib.h>

#include "base/log.h"
#include "server/drift/node_b.h"
#include "server/state/user_plane.h"

static uint32_t rls_at(const struct context *context, uint8_t node_b)
{
    uint32_t rls = 0;
    for (size_t i = 0; i < context->link_count; i++)
        rls |= (uint32_t)(context->links[i].node_b == node_b) << context->links[i].rl;
    return rls;
}

/* A bearer that is about to go is the last choice. */
static uint16_t port_at(const struct context *context, uint8_t node_b)
{
    const struct bearer *best = NULL;
    for (const struct bearer *bearer = context->bearers; bearer < context->bearers + context->bearer_count; bearer++)
        if (bearer->node_b == node_b && bearer->port && (!best || bearer->life < best->life))
            best = bearer;
    return best ? best->port : 0;
}

static void on_uplink(const struct fp_datagram *datagram, void *arg)
{
    struct node_b *node_b = arg;
    struct service *service = node_b->service;
    struct entry *entry = table_find(&service->table, node_b->context_by_port[net_address_port(&datagram->from)]);
    struct fp_frame frame;
    enum fp_verdict verdict = fp_parse(datagram->data, datagram->size, &frame);
    service->statistics.frames[verdict]++;
    if (verdict != FP_OK || !entry || !context_link_at(entry->context, node_b->number) || !entry->user_plane ||
        !entry->user_plane->serving_rnc.port)
        return;

    /* The serving RNC takes this as proof of delivery, so it waits for the last Node B. */
    struct user_plane *user_plane = entry->user_plane;
    if (frame.type == FP_UL_SYNCHRONISATION && frame.cfn == user_plane->synchronisation_cfn &&
        (user_plane->unsynchronised_rls &= ~rls_at(entry->context, node_b->number)))
        return;
    service->statistics.frames_relayed +=
        fp_ports_reply(service->bearer_ports, &user_plane->serving_rnc, datagram->data, datagram->size);
}

static bool relay_open(struct node_b *node_b, const struct net_address *host)
{
    if (node_b->own_port)
        return true;
    struct fp_settings settings = fp_client_settings(host);
    settings.capture = node_b->service->capture;
    struct error error = {"out of memory"};
    node_b->context_by_port = calloc(UINT16_MAX + 1, sizeof *node_b->context_by_port);
    if (node_b->context_by_port &&
        (node_b->ports = fp_ports_new(node_b->service->base, &settings, on_uplink, node_b, &error)))
        node_b->own_port = fp_ports_open(node_b->ports, 0, &error);
    if (node_b->own_port)
        return true;
    log_warning(&(struct log_scope){.peer = node_b->address->name}, "cannot relay control frames: %s", error.text);
    relay_close(node_b);
    return false;
}

void relay_close(struct node_b *node_b)
{
    fp_ports_free(node_b->ports);
    free(node_b->context_by_port);
    node_b->ports = NULL;
    node_b->context_by_port = NULL;
    node_b->own_port = 0;
}

static void send_down(struct node_b *node_b, uint32_t context, uint16_t port, struct bytes frame)
{
    const struct net_address *host = peer_address(node_b->peer);
    if (!host || !relay_open(node_b, host))
        return;
    struct net_address to = net_address_with_port(host, port);
    node_b->context_by_port[port] = context;
    node_b->service->statistics.frames_relayed +=
        fp_ports_send(node_b->ports, node_b->own_port, &to, frame.data, frame.size);
}

bool drift_relay(struct job *job)
{
    const struct context *context = job_context(job);
    bool is_synchronisation = job->frame->type == FP_DL_SYNCHRONISATION, has_bearer = job->origin.datagram.port != 0;
    /* Without a bearer to answer on later, as in Exchange, we answer ourselves. */
    if (!context_has_node_bs(context) || (is_synchronisation && !has_bearer))
        return false;
    uint32_t rls = 0;
    for (const struct link *link = context->links; link < context->links + context->link_count; link++) {
        uint16_t port = link->node_b && !(rls >> link->rl & 1) ? port_at(context, link->node_b) : 0;
        if (port) {
            send_down(node_b_numbered(job->service, link->node_b), context->id, port, job->message);
            rls |= rls_at(context, link->node_b);
        }
    }
    struct user_plane *user_plane = has_bearer ? entry_user_plane(job->entry) : NULL;
    if (!user_plane)
        return false;
    user_plane->serving_rnc = job->origin.datagram;
    if (is_synchronisation) {
        user_plane->synchronisation_cfn = job->frame->cfn;
        user_plane->unsynchronised_rls = rls;
    }
    return is_synchronisation && rls;
}

static void send_offset(struct node_b *node_b, const struct context *context, const struct epoch *epoch, bool at_once)
{
    unsigned flag = epoch->kind == EPOCH_TFCI_PO ? FP_HAS_TFCI_PO : FP_HAS_TFCI_PO_PRIMARY;
    struct fp_frame frame = {.type = FP_RADIO_INTERFACE_PARAMETER_UPDATE,
                             .cfn = epoch->from.cfn,
                             .update = {.flags = flag | (at_once ? 0 : FP_HAS_CFN),
                                        .tfci_po = epoch->offset,
                                        .tfci_po_primary = epoch->offset}};
    uint8_t octets[FP_MAX_FRAME];
    uint16_t port = port_at(context, node_b->number);
    if (port)
        send_down(node_b, context->id, port, (struct bytes){octets, fp_build(&frame, octets)});
}

void drift_brief_new_node_bs(struct service *service, const struct context *before, const struct context *after)
{
    for (size_t i = 0; before && after && i < after->link_count; i++) {
        const struct link *link = &after->links[i];
        if (!link->node_b || link != context_link_at(after, link->node_b) || context_link_at(before, link->node_b))
            continue;
        int64_t now = service_now(service);
        for (const struct epoch *epoch = after->epochs; epoch < after->epochs + after->epoch_count; epoch++) {
            bool in_force = epoch == epoch_in_force(after, epoch->kind, link, now);
            if ((epoch->kind == EPOCH_TFCI_PO || epoch->kind == EPOCH_TFCI_PO_PRIMARY) &&
                (in_force || moment_frame(epoch->from, link) > now))
                send_offset(node_b_numbered(service, link->node_b), after, epoch, in_force);
        }
    }
}
