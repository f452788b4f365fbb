#include "net/iur/sccp.h"

#include <stdlib.h>
#include <string.h>
#include <sys/queue.h>

#include "base/map.h"
#include "net/iur/segments.h"

enum { REFERENCE_BITS = 24, REFERENCE_MASK = (1 << REFERENCE_BITS) - 1, CONNECTION_CLASS = 2 };

/* Causes, from Q.713 3.11, 3.14 and 3.15. */
enum { RELEASE_BY_USER = 0x03, RELEASE_INACTIVE = 0x0d, RELEASE_UNQUALIFIED = 0x0f };
enum { ERROR_UNASSIGNED_REFERENCE = 0x00 };
enum { REFUSAL_NO_RESOURCE = 0x07, REFUSAL_UNEQUIPPED_USER = 0x13 };

/* Subsystem management, from Q.713 5.1. */
enum { MANAGEMENT_SUBSYSTEM = 1, MANAGEMENT_SIZE = 5, SUBSYSTEM_ALLOWED = 1, SUBSYSTEM_TEST = 3 };

/* Each state has one timer that ends it. BROKEN is for a connection on which a message was sent only in part. */
enum state { CONNECTING, ACTIVE, RELEASING, BROKEN, STATE_COUNT };

/* All timers in a list run equally long, so the list is in the order that they expire. */
struct timer {
    uint64_t due_ms;
    struct timer_list *list;
    TAILQ_ENTRY(timer) entry;
};

struct timer_list {
    unsigned duration_ms;
    TAILQ_HEAD(, timer) timers;
};

struct connection {
    uint64_t id; /* a serial number above our local reference */
    uint64_t tag;
    struct sccp_route route;
    uint32_t remote;
    enum state state;
    bool owned;    /* the user has not let go of it */
    bool skipping; /* to the end of a message that was too large */
    struct timer guard;
    struct timer keep_alive;
    struct timer reassembly; /* never expires: it only keeps a place in the list */
    /* While CONNECTING, messages to send, each after its size. When ACTIVE, the segments received so far. */
    struct buffer held;
};

struct sccp {
    struct sccp_settings settings;
    struct sccp_user user;
    struct sccp_counters counters;
    uint64_t now_ms;
    struct map connections; /* by local reference */
    uint64_t last_serial;
    uint32_t next_reference;
    size_t held_bytes;
    struct timer_list guards[STATE_COUNT];
    struct timer_list keep_alives;
    struct timer_list reassemblies;
    struct sccp_segments segments;
    uint32_t segment_reference;
};

static void timer_stop(struct timer *timer)
{
    if (timer->list)
        TAILQ_REMOVE(&timer->list->timers, timer, entry);
    timer->list = NULL;
}

static void timer_start(struct sccp *sccp, struct timer *timer, struct timer_list *list)
{
    timer_stop(timer);
    timer->list = list;
    timer->due_ms = sccp->now_ms + list->duration_ms;
    TAILQ_INSERT_TAIL(&list->timers, timer, entry);
}

static struct timer *take_due(const struct sccp *sccp, struct timer_list *list)
{
    struct timer *timer = TAILQ_FIRST(&list->timers);
    if (!timer || timer->due_ms > sccp->now_ms)
        return NULL;
    timer_stop(timer);
    return timer;
}

/* Connections */

static uint32_t local_reference(const struct connection *connection)
{
    return connection->id & REFERENCE_MASK;
}

static struct connection *find_owned(struct sccp *sccp, uint64_t id)
{
    struct connection *connection = map_get(&sccp->connections, id & REFERENCE_MASK);
    return connection && connection->id == id && connection->owned ? connection : NULL;
}

static void enter(struct sccp *sccp, struct connection *connection, enum state state)
{
    connection->state = state;
    timer_start(sccp, &connection->guard, &sccp->guards[state]);
    if (state == ACTIVE)
        timer_start(sccp, &connection->keep_alive, &sccp->keep_alives);
    else
        timer_stop(&connection->keep_alive);
}

static bool hold(struct sccp *sccp, struct connection *connection, const void *data, size_t size)
{
    if (sccp->held_bytes + size > sccp->settings.max_reassembly_bytes ||
        !buffer_append(&connection->held, data, size)) {
        sccp->counters.reassembly_full++;
        return false;
    }
    sccp->held_bytes += size;
    return true;
}

/* The caller frees it. */
static struct buffer take_held(struct sccp *sccp, struct connection *connection)
{
    struct buffer held = connection->held;
    connection->held = (struct buffer){.limit = held.limit};
    sccp->held_bytes -= held.size;
    timer_stop(&connection->reassembly);
    return held;
}

static void drop_held(struct sccp *sccp, struct connection *connection)
{
    struct buffer held = take_held(sccp, connection);
    buffer_free(&held);
}

/* 0 and all ones are reserved. */
static uint32_t free_reference(struct sccp *sccp)
{
    for (;;) {
        uint32_t reference = sccp->next_reference++ & REFERENCE_MASK;
        if (reference != 0 && reference != REFERENCE_MASK && !map_get(&sccp->connections, reference))
            return reference;
    }
}

static struct connection *connection_new(struct sccp *sccp, struct sccp_route route, uint32_t reference)
{
    if (sccp->connections.count >= MIN(sccp->settings.max_connections, REFERENCE_MASK / 2)) {
        sccp->counters.too_many_connections++;
        return NULL;
    }
    struct connection *connection = malloc(sizeof *connection);
    if (!connection || !map_put(&sccp->connections, reference, connection)) {
        free(connection);
        return NULL;
    }
    *connection = (struct connection){
        .id = ++sccp->last_serial << REFERENCE_BITS | reference, .route = route, .owned = true, .held.limit = SIZE_MAX};
    sccp->counters.connections++;
    return connection;
}

static void disown(struct sccp *sccp, struct connection *connection)
{
    sccp->counters.connections -= connection->owned;
    connection->owned = false;
}

static void connection_free(struct sccp *sccp, struct connection *connection)
{
    disown(sccp, connection);
    drop_held(sccp, connection);
    timer_stop(&connection->guard);
    timer_stop(&connection->keep_alive);
    map_remove(&sccp->connections, local_reference(connection));
    free(connection);
}

static void lose(struct sccp *sccp, struct connection *connection, const char *reason)
{
    struct connection last = *connection;
    connection_free(sccp, connection);
    if (last.owned && sccp->user.closed)
        sccp->user.closed(last.id, last.tag, reason, sccp->user.arg);
}

/* Sending */

static bool transmit(struct sccp *sccp, struct sccp_route route, struct sccp_message message)
{
    if (message.called.subsystem == 0)
        message.called.subsystem = message.calling.subsystem = sccp->settings.subsystem;
    message.called.point_code = (uint16_t)route.point_code;
    message.calling.point_code = (uint16_t)sccp->settings.point_code;
    uint8_t out[SCCP_MAX_MESSAGE];
    return sccp->user.transmit(route, message.source & 0x0f, out, sccp_build(&message, out), sccp->user.arg);
}

static bool transmit_on(struct sccp *sccp, struct connection *connection, struct sccp_message message)
{
    message.source = local_reference(connection);
    message.destination = connection->remote;
    message.protocol_class = CONNECTION_CLASS;
    if (connection->state == ACTIVE)
        timer_start(sccp, &connection->keep_alive, &sccp->keep_alives);
    return transmit(sccp, connection->route, message);
}

static bool send_segments(struct sccp *sccp, struct connection *connection, const uint8_t *data, size_t size)
{
    for (size_t done = 0; done < size; done += SCCP_MAX_DATA) {
        struct bytes piece = {data + done, MIN(size - done, SCCP_MAX_DATA)};
        if (!transmit_on(sccp, connection,
                         (struct sccp_message){SCCP_DT1, .more = done + piece.size < size, .data = piece})) {
            if (done)
                enter(sccp, connection, BROKEN);
            return false;
        }
    }
    return true;
}

static bool send_later(struct sccp *sccp, struct connection *connection, const void *data, size_t size)
{
    size_t before = connection->held.size;
    if (hold(sccp, connection, &size, sizeof size) && hold(sccp, connection, data, size))
        return true;
    sccp->held_bytes -= connection->held.size - before;
    connection->held.size = before;
    connection->held.failed = false;
    return false;
}

static void start_release(struct sccp *sccp, struct connection *connection)
{
    drop_held(sccp, connection);
    enter(sccp, connection, RELEASING);
    if (!transmit_on(sccp, connection, (struct sccp_message){SCCP_RLSD, .cause = RELEASE_BY_USER}))
        connection_free(sccp, connection);
}

uint64_t sccp_open(struct sccp *sccp, struct sccp_route route, const void *data, size_t size)
{
    struct connection *connection = connection_new(sccp, route, free_reference(sccp));
    if (!connection)
        return 0;
    enter(sccp, connection, CONNECTING);
    bool rides = size <= SCCP_MAX_REQUEST_DATA;
    if ((rides || send_later(sccp, connection, data, size)) &&
        transmit_on(sccp, connection, (struct sccp_message){SCCP_CR, .data = {data, rides ? size : 0}}))
        return connection->id;
    connection_free(sccp, connection);
    return 0;
}

bool sccp_send(struct sccp *sccp, uint64_t id, const void *data, size_t size)
{
    struct connection *connection = find_owned(sccp, id);
    if (!connection || size == 0)
        return false;
    if (connection->state == CONNECTING)
        return send_later(sccp, connection, data, size);
    return connection->state == ACTIVE && send_segments(sccp, connection, data, size);
}

bool sccp_send_connectionless(struct sccp *sccp, struct sccp_route route, const void *data, size_t size)
{
    if (size == 0 || size > SCCP_MAX_UNITDATA)
        return false;
    if (size <= SCCP_MAX_DATA)
        return transmit(sccp, route, (struct sccp_message){SCCP_UDT, .data = {data, size}});

    struct sccp_message message = {SCCP_XUDT, .protocol_class = 1,
                                   .segment = {.present = true, .reference = ++sccp->segment_reference}};
    for (size_t done = 0; done < size; done += SCCP_SEGMENT_DATA) {
        message.data = (struct bytes){(const uint8_t *)data + done, MIN(size - done, SCCP_SEGMENT_DATA)};
        message.segment.first = done == 0;
        message.segment.remaining = (uint8_t)((size - done - 1) / SCCP_SEGMENT_DATA);
        if (!transmit(sccp, route, message))
            return false;
    }
    return true;
}

void sccp_release(struct sccp *sccp, uint64_t id)
{
    struct connection *connection = find_owned(sccp, id);
    if (!connection)
        return;
    disown(sccp, connection);
    if (connection->state == ACTIVE) /* if it is still connecting, the confirmation starts the release */
        start_release(sccp, connection);
}

/* Receiving. The user may release or forget the connection in deliver(). */

static void report_discarded(struct sccp *sccp, const struct connection *connection)
{
    if (connection->owned && sccp->user.discarded)
        sccp->user.discarded(connection->route, connection->id, connection->tag, sccp->user.arg);
}

static void deliver(struct sccp *sccp, const struct connection *connection, struct bytes data)
{
    if (data.size > sccp->settings.max_message_bytes) {
        sccp->counters.oversized++;
        report_discarded(sccp, connection);
    } else if (data.size && connection->owned) {
        sccp->user.deliver(connection->route, connection->id, connection->tag, data.data, data.size, sccp->user.arg);
    }
}

static bool is_for_us(struct sccp *sccp, const struct sccp_message *message)
{
    bool ours = message->called.subsystem == sccp->settings.subsystem || message->called.subsystem == 0;
    sccp->counters.misaddressed += !ours;
    return ours;
}

static void take_request(struct sccp *sccp, struct sccp_route route, const struct sccp_message *request)
{
    bool ours = is_for_us(sccp, request);
    struct connection *connection = ours ? connection_new(sccp, route, free_reference(sccp)) : NULL;
    if (!connection) {
        transmit(sccp, route,
                 (struct sccp_message){SCCP_CREF, .destination = request->source,
                                       .cause = ours ? REFUSAL_NO_RESOURCE : REFUSAL_UNEQUIPPED_USER});
        return;
    }
    connection->remote = request->source;
    enter(sccp, connection, ACTIVE);
    if (transmit_on(sccp, connection, (struct sccp_message){.type = SCCP_CC}))
        deliver(sccp, connection, request->data);
    else
        connection_free(sccp, connection);
}

static void take_confirmation(struct sccp *sccp, struct connection *connection, const struct sccp_message *message)
{
    connection->remote = message->source;
    enter(sccp, connection, ACTIVE);
    struct buffer waiting = take_held(sccp, connection);
    for (size_t at = 0, size; at < waiting.size && connection->state == ACTIVE; at += sizeof size + size) {
        memcpy(&size, waiting.data + at, sizeof size);
        if (!send_segments(sccp, connection, waiting.data + at + sizeof size, size))
            enter(sccp, connection, BROKEN);
    }
    buffer_free(&waiting);
    if (connection->owned)
        deliver(sccp, connection, message->data);
    else
        start_release(sccp, connection);
}

/* Messages that nobody finishes must not keep others out, so the one that has waited longest gives way. */
static bool hold_segment(struct sccp *sccp, struct connection *connection, struct bytes data)
{
    if (connection->held.size + data.size > sccp->settings.max_message_bytes) {
        sccp->counters.oversized++;
        return false;
    }
    timer_start(sccp, &connection->reassembly, &sccp->reassemblies);
    while (sccp->held_bytes + data.size > sccp->settings.max_reassembly_bytes) {
        struct connection *stalest =
            CONTAINER_OF(TAILQ_FIRST(&sccp->reassemblies.timers), struct connection, reassembly);
        if (stalest == connection)
            break;
        sccp->counters.reassembly_full++;
        stalest->skipping = true;
        drop_held(sccp, stalest);
    }
    return hold(sccp, connection, data.data, data.size);
}

static void take_segment(struct sccp *sccp, struct connection *connection, const struct sccp_message *message)
{
    if (!connection->skipping && !message->more && connection->held.size == 0) {
        deliver(sccp, connection, message->data);
        return;
    }
    if (connection->skipping || !hold_segment(sccp, connection, message->data)) {
        drop_held(sccp, connection);
        connection->skipping = message->more;
        if (!message->more)
            report_discarded(sccp, connection);
    } else if (!message->more) {
        struct buffer whole = take_held(sccp, connection);
        deliver(sccp, connection, buffer_bytes(&whole));
        buffer_free(&whole);
    }
}

static void take_end(struct sccp *sccp, struct connection *connection, struct bytes last_words, const char *reason)
{
    uint64_t id = connection->id;
    enter(sccp, connection, RELEASING);
    deliver(sccp, connection, last_words);
    connection = map_get(&sccp->connections, id & REFERENCE_MASK);
    if (connection && connection->id == id)
        lose(sccp, connection, reason);
}

/* Whether a message fits the connection's state and references. */
static bool belongs(const struct connection *connection, const struct sccp_message *message)
{
    if (message->type == SCCP_ERR)
        return true;
    if (message->type == SCCP_CC || message->type == SCCP_CREF)
        return connection->state == CONNECTING;
    if (connection->state == CONNECTING)
        return message->type == SCCP_RLSD;
    return message->type == SCCP_DT1 || message->source == connection->remote;
}

static void take_for_connection(struct sccp *sccp, struct sccp_route route, const struct sccp_message *message)
{
    struct sccp_message reply = {SCCP_RLC, .destination = message->source, .source = message->destination};
    if (message->type == SCCP_RLSD)
        transmit(sccp, route, reply);

    struct connection *connection = map_get(&sccp->connections, message->destination);
    if (!connection || connection->route.point_code != route.point_code || !belongs(connection, message)) {
        sccp->counters.misaddressed += message->type != SCCP_RLC;
        reply.type = SCCP_ERR;
        reply.cause = ERROR_UNASSIGNED_REFERENCE;
        if (message->type == SCCP_IT || (message->type == SCCP_CC && !connection))
            transmit(sccp, route, reply);
        return;
    }
    connection->route = route;
    if (connection->state == ACTIVE)
        timer_start(sccp, &connection->guard, &sccp->guards[ACTIVE]);

    if (message->type == SCCP_CC)
        take_confirmation(sccp, connection, message);
    else if (message->type == SCCP_DT1 && connection->state == ACTIVE)
        take_segment(sccp, connection, message);
    else if (message->type == SCCP_CREF)
        take_end(sccp, connection, message->data, "the peer refused the SCCP connection");
    else if (message->type == SCCP_RLSD)
        take_end(sccp, connection, message->data, "the peer released the SCCP connection");
    else if (message->type == SCCP_ERR)
        lose(sccp, connection, "the peer does not know the SCCP connection");
    else if (message->type == SCCP_RLC && connection->state == RELEASING)
        connection_free(sccp, connection);
}

/* A peer may test our subsystem before it sends anything to it (Q.714 5.3.4). */
static void take_management(struct sccp *sccp, struct sccp_route route, struct bytes data)
{
    if (data.size < MANAGEMENT_SIZE || data.data[0] != SUBSYSTEM_TEST ||
        (data.data[1] != sccp->settings.subsystem && data.data[1] != MANAGEMENT_SUBSYSTEM))
        return;
    const uint8_t allowed[MANAGEMENT_SIZE] = {SUBSYSTEM_ALLOWED, data.data[1], data.data[2], data.data[3], 0};
    transmit(sccp, route,
             (struct sccp_message){SCCP_UDT, .called.subsystem = MANAGEMENT_SUBSYSTEM,
                                   .calling.subsystem = MANAGEMENT_SUBSYSTEM, .data = {allowed, sizeof allowed}});
}

static void take_unitdata(struct sccp *sccp, struct sccp_route route, const struct sccp_message *message)
{
    if (message->called.subsystem == MANAGEMENT_SUBSYSTEM)
        take_management(sccp, route, message->data);
    else if (is_for_us(sccp, message))
        deliver(sccp, &(struct connection){.route = route, .owned = true},
                sccp_join(&sccp->segments, route.association, message));
}

void sccp_receive(struct sccp *sccp, struct sccp_route route, const uint8_t *data, size_t size)
{
    struct sccp_message message;
    if (!sccp_parse((struct bytes){data, size}, &message))
        sccp->counters.malformed++;
    else if (message.type == SCCP_CR)
        take_request(sccp, route, &message);
    else if (message.type == SCCP_UDT || message.type == SCCP_XUDT)
        take_unitdata(sccp, route, &message);
    else if (message.type != SCCP_UDTS)
        take_for_connection(sccp, route, &message);
}

/* Time */

void sccp_set_time(struct sccp *sccp, uint64_t now_ms)
{
    sccp->now_ms = now_ms;
}

static void expire(struct sccp *sccp, struct connection *connection)
{
    static const char *const reasons[STATE_COUNT] = {[CONNECTING] = "the peer did not confirm the SCCP connection",
                                                     [ACTIVE] = "the SCCP connection was silent for too long",
                                                     [RELEASING] = "the peer did not complete the release",
                                                     [BROKEN] = "a message could not be sent whole"};
    enum state state = connection->state;
    sccp->counters.timed_out += state == CONNECTING || state == ACTIVE;
    if (state == ACTIVE || state == BROKEN)
        transmit_on(
            sccp, connection,
            (struct sccp_message){SCCP_RLSD, .cause = state == ACTIVE ? RELEASE_INACTIVE : RELEASE_UNQUALIFIED});
    lose(sccp, connection, reasons[state]);
}

void sccp_advance(struct sccp *sccp, uint64_t now_ms)
{
    sccp_set_time(sccp, now_ms);
    for (int state = 0; state < STATE_COUNT; state++)
        for (struct timer *timer = take_due(sccp, &sccp->guards[state]); timer;
             timer = take_due(sccp, &sccp->guards[state]))
            expire(sccp, CONTAINER_OF(timer, struct connection, guard));
    for (struct timer *timer = take_due(sccp, &sccp->keep_alives); timer; timer = take_due(sccp, &sccp->keep_alives))
        transmit_on(sccp, CONTAINER_OF(timer, struct connection, keep_alive), (struct sccp_message){.type = SCCP_IT});
}

/* The rest of the interface */

struct sccp_settings sccp_default_settings(void)
{
    return (struct sccp_settings){.point_code = 2,
                                  .subsystem = SCCP_SUBSYSTEM_RNSAP,
                                  .max_connections = 1 << 20,
                                  .max_message_bytes = 64 * 1024,
                                  .max_reassembly_bytes = 16 * 1024 * 1024,
                                  .connect_timeout_ms = 60 * 1000,
                                  .release_timeout_ms = 10 * 1000,
                                  .send_inactivity_ms = 5 * 60 * 1000,
                                  .receive_inactivity_ms = 15 * 60 * 1000};
}

static void timer_list_init(struct timer_list *list, unsigned duration_ms)
{
    list->duration_ms = MAX(duration_ms, 1);
    TAILQ_INIT(&list->timers);
}

struct sccp *sccp_new(const struct sccp_settings *settings, const struct sccp_user *user, uint32_t first_reference,
                      uint64_t now_ms)
{
    struct sccp *sccp = calloc(1, sizeof *sccp);
    if (!sccp)
        return NULL;
    sccp->settings = *settings;
    sccp->user = *user;
    sccp->next_reference = first_reference;
    sccp->now_ms = now_ms;
    timer_list_init(&sccp->guards[CONNECTING], settings->connect_timeout_ms);
    timer_list_init(&sccp->guards[ACTIVE], settings->receive_inactivity_ms);
    timer_list_init(&sccp->guards[RELEASING], settings->release_timeout_ms);
    timer_list_init(&sccp->guards[BROKEN], 0);
    timer_list_init(&sccp->reassemblies, 0);
    timer_list_init(&sccp->keep_alives, settings->send_inactivity_ms);
    return sccp;
}

void sccp_free(struct sccp *sccp)
{
    if (!sccp)
        return;
    size_t cursor = 0;
    for (struct connection *connection = map_next(&sccp->connections, &cursor); connection;
         connection = map_next(&sccp->connections, &cursor)) {
        buffer_free(&connection->held);
        free(connection);
    }
    map_free(&sccp->connections);
    free(sccp);
}

void sccp_set_tag(struct sccp *sccp, uint64_t id, uint64_t tag)
{
    struct connection *connection = find_owned(sccp, id);
    if (connection)
        connection->tag = tag;
}

uint64_t sccp_association(struct sccp *sccp, uint64_t id)
{
    const struct connection *connection = find_owned(sccp, id);
    return connection ? connection->route.association : 0;
}

bool sccp_save(struct sccp *sccp, uint64_t id, struct sccp_references *references)
{
    const struct connection *connection = find_owned(sccp, id);
    if (!connection || connection->state != ACTIVE)
        return false;
    *references = (struct sccp_references){local_reference(connection), connection->remote};
    return true;
}

/* Data names only the receiver's reference. An inactivity test names both, so the peer can say if they are unknown. */
uint64_t sccp_resume(struct sccp *sccp, struct sccp_route route, const struct sccp_references *references)
{
    if ((references->local | references->remote) > REFERENCE_MASK || map_get(&sccp->connections, references->local))
        return 0;
    struct connection *connection = connection_new(sccp, route, references->local);
    if (!connection)
        return 0;
    connection->remote = references->remote;
    enter(sccp, connection, ACTIVE);
    if (transmit_on(sccp, connection, (struct sccp_message){.type = SCCP_IT}))
        return connection->id;
    connection_free(sccp, connection);
    return 0;
}

void sccp_forget(struct sccp *sccp, uint64_t id)
{
    struct connection *connection = find_owned(sccp, id);
    if (connection)
        connection_free(sccp, connection);
}

const struct sccp_counters *sccp_counters(const struct sccp *sccp)
{
    return &sccp->counters;
}
