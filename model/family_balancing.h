/* DL POWER CONTROL REQUEST, which balances the powers of a UE's links. Powers are in 0.1 dB over the P-CPICH. */
#pragma once

#include "model/channels.h"

/* Power Adjustment Type. */
enum balancing { BALANCING_NONE, BALANCING_COMMON, BALANCING_INDIVIDUAL };

struct link_reference_power {
    uint8_t rl;
    int32_t power;
};

struct balancing_request {
    uint8_t type;
    struct maybe reference_power;               /* for BALANCING_COMMON */
    LIST_OF(struct link_reference_power) links; /* for BALANCING_INDIVIDUAL */
    struct maybe inner_loop;                    /* 0 active, 1 inactive */
    struct maybe max_step, period, ratio;
};
