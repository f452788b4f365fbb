/* M3UA (RFC 4666) on one association between two IP signalling points, by single exchange. No I/O. */
#pragma once

#include <stdbool.h>

#include "base/buffer.h"

enum { M3UA_SERVICE_SCCP = 3 };

enum m3ua_state { M3UA_DOWN, M3UA_INACTIVE, M3UA_ACTIVE };

/* Start with zeros, but for `initiator`. */
struct m3ua {
    bool initiator; /* we ask to go up and active; otherwise the peer does */
    enum m3ua_state state;
    /* As the peer last gave them. We need neither, and only echo them. */
    bool has_routing_context;
    uint32_t routing_context;
    uint8_t network_indicator;
};

/* The Protocol Data of a DATA message. */
struct m3ua_data {
    uint32_t origin;
    uint32_t destination;
    uint8_t service;
    uint8_t network_indicator;
    uint8_t selection;
    struct bytes payload;
};

enum m3ua_event_kind {
    M3UA_NOTHING,
    M3UA_DATA,
    M3UA_REFUSED,     /* the reply is an ERR */
    M3UA_PEER_ERROR,  /* the peer sent an ERR */
    M3UA_UNAVAILABLE, /* the peer cannot reach the point code in `data.destination` */
};

struct m3ua_event {
    enum m3ua_event_kind kind;
    struct m3ua_data data;
    const char *error; /* in words, for the two kinds that have an ERR */
};

/* Takes one message, which may change the state. Anything appended to `reply` is one message for stream 0. */
struct m3ua_event m3ua_receive(struct m3ua *m3ua, struct bytes message, struct buffer *reply);

/* Each appends one message. */
void m3ua_put_up(struct buffer *out);
void m3ua_put_unavailable(struct buffer *out, uint32_t point_code);
void m3ua_put_data(struct buffer *out, const struct m3ua *m3ua, const struct m3ua_data *data);

/* For onlookers: false unless it is a well-formed DATA message. */
bool m3ua_parse_data(struct bytes message, struct m3ua_data *data);
