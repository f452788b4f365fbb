#include "net/capture/rnsap.h"

#include <stdlib.h>

#include "net/iur/sccp.h"

/* At either limit all connections are forgotten. */
enum { MAX_ENDS = 1 << 21, MAX_HELD_BYTES = 16 << 20 };

struct end {
    uint64_t connection;
    uint8_t subsystem;      /* 0 if the capture does not show it */
    struct buffer received; /* the segments of a PDU on its way here */
};

/* Ports are left out: a connection may move to another association. */
static uint64_t end_key(const struct net_address *address, uint32_t point_code, uint32_t reference)
{
    struct net_address host = net_address_with_port(address, 0);
    return hash_bytes(&host, sizeof host) ^ ((uint64_t)point_code << 32 | reference);
}

static void end_free(struct rnsap_tracker *tracker, struct end *end)
{
    if (!end)
        return;
    tracker->summary->incomplete += end->received.size > 0;
    tracker->held_bytes -= end->received.size;
    buffer_free(&end->received);
    free(end);
}

static void forget_ends(struct rnsap_tracker *tracker)
{
    size_t cursor = 0;
    for (struct end *end = map_next(&tracker->ends, &cursor); end; end = map_next(&tracker->ends, &cursor))
        end_free(tracker, end);
    map_free(&tracker->ends);
}

void rnsap_tracker_free(struct rnsap_tracker *tracker)
{
    forget_ends(tracker);
    tracker->summary->incomplete += tracker->segments.lost;
    buffer_free(&tracker->joined);
}

/* An end that is new belongs with `other`, or to a new connection if that is NULL. */
static struct end *find_end(struct rnsap_tracker *tracker, uint64_t key, const struct end *other)
{
    struct end *end = map_get(&tracker->ends, key);
    if (end)
        return end;
    end = malloc(sizeof *end);
    if (!end || !map_put(&tracker->ends, key, end)) {
        free(end);
        return NULL;
    }
    *end = (struct end){other ? other->connection : ++tracker->last_connection,
                        other ? other->subsystem : 0,
                        {.limit = 2 * MAX_HELD_BYTES}};
    return end;
}

static uint8_t subsystem_of(const struct sccp_message *sccp)
{
    return sccp->called.subsystem ? sccp->called.subsystem : sccp->calling.subsystem;
}

/* Sets the message's protocol, or returns false if the subsystem is known to be another. */
static bool may_be_rnsap(uint8_t subsystem, struct capture_message *message)
{
    message->protocol = subsystem == SCCP_SUBSYSTEM_RNSAP ? CAPTURE_RNSAP : CAPTURE_SCCP_USER;
    return subsystem == SCCP_SUBSYSTEM_RNSAP || subsystem == 0;
}

static struct bytes join(struct rnsap_tracker *tracker, struct end *end, const struct sccp_message *sccp)
{
    if (buffer_append(&end->received, sccp->data.data, sccp->data.size))
        tracker->held_bytes += sccp->data.size;
    if (sccp->more)
        return (struct bytes){0};
    buffer_free(&tracker->joined);
    tracker->joined = end->received;
    tracker->held_bytes -= end->received.size;
    end->received = (struct buffer){.limit = end->received.limit};
    return tracker->joined.failed ? (struct bytes){0} : buffer_bytes(&tracker->joined);
}

static struct bytes follow(struct rnsap_tracker *tracker, const struct m3ua_data *label,
                           const struct sccp_message *sccp, struct capture_message *message)
{
    if (tracker->ends.count >= MAX_ENDS || tracker->held_bytes >= MAX_HELD_BYTES)
        forget_ends(tracker);
    uint64_t sender = end_key(&message->first_from, label->origin, sccp->source);
    uint64_t receiver = end_key(&message->first_to, label->destination, sccp->destination);
    if (sccp->type == SCCP_CR || sccp->type == SCCP_CC || sccp->type == SCCP_RLC)
        end_free(tracker, map_remove(&tracker->ends, sender));
    if (sccp->type == SCCP_RLC || sccp->type == SCCP_ERR) {
        end_free(tracker, map_remove(&tracker->ends, receiver));
        return (struct bytes){0};
    }

    struct end *end = find_end(tracker, sccp->type == SCCP_CR ? sender : receiver, NULL);
    if (!end)
        return (struct bytes){0};
    if (!end->subsystem)
        end->subsystem = subsystem_of(sccp);
    if (sccp->type == SCCP_CC || sccp->type == SCCP_IT)
        find_end(tracker, sender, end);
    message->connection = end->connection;
    if (!may_be_rnsap(end->subsystem, message))
        return (struct bytes){0};
    return sccp->type == SCCP_DT1 ? join(tracker, end, sccp) : sccp->data;
}

bool rnsap_tracker_take(struct rnsap_tracker *tracker, const struct m3ua_data *label, struct capture_message *message)
{
    struct sccp_message sccp;
    if (!sccp_parse(label->payload, &sccp)) {
        capture_note_unread(tracker->summary, message->packet, "SCCP messages that are damaged, or of a rare type");
        return false;
    }
    if (sccp.type == SCCP_UDTS)
        return false;

    struct bytes pdu = {0};
    if (sccp.type != SCCP_UDT && sccp.type != SCCP_XUDT)
        pdu = follow(tracker, label, &sccp, message);
    else if (may_be_rnsap(subsystem_of(&sccp), message))
        pdu = sccp_join(&tracker->segments, end_key(&message->first_from, label->origin, 0), &sccp);
    message->data = pdu.data;
    message->size = pdu.size;
    return pdu.size > 0;
}
