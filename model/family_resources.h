/* What a Node B tells its RNC of its logical resources: audit, resource status, and blocking. */
#pragma once

#include "model/channel_types.h"
#include "model/channels.h"

/* Those values of the Availability Status that we send. */
enum availability { AVAILABILITY_EMPTY = 0, AVAILABILITY_FAILED = 2, AVAILABILITY_DEPENDENCY = 6 };

struct resource_state {
    bool is_disabled;
    uint8_t availability;
};

typedef LIST_OF(struct listed_channel) listed_channel_list;

struct cell_status {
    uint16_t id;
    uint8_t generation; /* this and the local cell are only in an audit */
    int32_t local_cell;
    struct resource_state state;
    /* The channels are sent, all with one state, but not read. */
    listed_channel_list physical, transport;
    struct resource_state channel_state;
};

typedef LIST_OF(struct cell_status) cell_status_list;

/* We send it as having no HSPA, and with channels that cost no capacity credit. */
struct local_cell_status {
    int32_t id;
    struct maybe max_power; /* 0.1 dBm */
};

/* One AUDIT RESPONSE. */
struct audit_part {
    bool ends_sequence;
    cell_status_list cells;
    LIST_OF(struct local_cell_status) local_cells;
    uint16_t control_ports; /* how many; we number them from 1 */
};

enum block_priority { BLOCK_HIGH, BLOCK_NORMAL, BLOCK_LOW };

struct block_request {
    uint8_t priority;
    uint16_t shutdown_seconds; /* with BLOCK_NORMAL */
};

struct resources_request {
    bool continues_audit;
    struct block_request block;
    /* Of a RESOURCE STATUS INDICATION that is service impacting. */
    cell_status_list cells;
    enum cause cause;
};
