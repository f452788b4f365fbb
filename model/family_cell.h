/* Cell setup, reconfiguration and deletion, in FDD. A deletion has no body, and neither has any reply. */
#pragma once

#include "model/channel_types.h"
#include "model/channels.h"
#include "model/synchronisation.h"

enum { MAX_SECONDARY_CPICHS = 32, MAX_OWN_CHANNELS = MAX_SECONDARY_CPICHS + 4 };

/* A physical channel that comes and goes with its cell: an SCH, a CPICH or the P-CCPCH. */
struct own_channel {
    uint8_t type; /* enum physical_channel_type */
    uint8_t id;
    int32_t power;      /* the P-CPICH's in 0.1 dBm; the others' in 0.1 dB over that. The P-CCPCH's is its BCH's */
    bool has_diversity; /* TSTD, STTD or the CPICH's transmit diversity is active */
    /* Of an S-CPICH. */
    uint8_t scrambling_code;
    uint16_t channelisation_code;
};

typedef LIST_OF(struct own_channel) own_channel_list;

struct cell_config {
    int32_t local_cell;
    uint8_t t_cell; /* in steps of 256 chips */
    uint16_t uplink_uarfcn, downlink_uarfcn;
    uint16_t max_power;       /* 0.1 dBm */
    uint16_t scrambling_code; /* the primary one */
    struct maybe timing_adjustment_mode;
    uint8_t tpc_pattern_count;
    uint8_t power_raise_limit, power_averaging_window;
    uint8_t bch; /* its Common Transport Channel ID */
    own_channel_list channels;
};

extern const struct shape cell_config_shape;

/* What a reconfiguration changes. Of each channel only the type, id and power count; the P-CCPCH has its BCH's id. */
struct cell_change {
    struct maybe max_power;
    own_channel_list powers;
};

struct cell_request {
    uint8_t generation;
    bool has_thresholds; /* a setup always has them */
    struct sync_thresholds thresholds;
    bool starts_ipdl;
    struct cell_config config; /* of a setup */
    struct cell_change change; /* of a reconfiguration */
};
