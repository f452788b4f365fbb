/* Uplink synchronisation of a radio link set (TS 25.214 4.3.3). */
#pragma once

#include "model/shape.h"

/* A cell's Synchronisation Configuration. */
struct sync_thresholds {
    uint16_t in_sync;      /* N_INSYNC_IND, in frames */
    uint16_t out_of_sync;  /* N_OUTSYNC_IND, in frames */
    uint8_t failure_timer; /* T_RLFAILURE, in tenths of a second */
};

#define DEFAULT_SYNC_THRESHOLDS ((struct sync_thresholds){5, 10, 10})

extern const struct shape sync_thresholds_shape;
