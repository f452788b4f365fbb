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

enum sync_state { SYNC_INITIAL, SYNC_IN, SYNC_OUT };

/*
 * Layer 1 says "in" in every frame while the UE is heard, and "out" while it is lost. So its counters need no counting:
 * they follow from `since`. Zeroed, this is a set that has long been heard, in a cell with the default thresholds.
 */
struct link_sync {
    int64_t since;      /* the frame from which the UE has been heard, or lost */
    int64_t timer_ends; /* T_RLFAILURE; 0 if it is not running */
    struct sync_thresholds thresholds;
    uint8_t state;
    bool is_lost;
    bool is_reported; /* the RNC is told of each change of state, so the clock has to visit the link for it */
};

extern const struct shape link_sync_shape;

/* Those of a set that has links in both cells (TS 25.433 8.3.12.2). */
struct sync_thresholds sync_combine_thresholds(struct sync_thresholds a, struct sync_thresholds b);

/* Goes on to the next change of state and returns its frame, if that comes by `until`. Otherwise it returns 0. */
int64_t sync_advance(struct link_sync *sync, int64_t until);
/* The same for all changes until that frame. */
struct link_sync sync_at(struct link_sync sync, int64_t frame);
