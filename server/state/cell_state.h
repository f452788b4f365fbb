/* A cell as a value. All of it but `cell` is described by its shape, and so is copied and stored. */
#pragma once

#include "config/cells.h"
#include "model/rnc_address.h"
#include "model/synchronisation.h"

/* A common physical channel. */
enum physical_channel_type {
    CHANNEL_P_SCH,
    CHANNEL_S_SCH,
    CHANNEL_P_CPICH,
    CHANNEL_S_CPICH,
    CHANNEL_P_CCPCH,
    CHANNEL_S_CCPCH,
    CHANNEL_PICH,
    CHANNEL_PRACH,
    CHANNEL_AICH,
    PHYSICAL_CHANNEL_TYPE_COUNT
};

enum transport_channel_type { CHANNEL_BCH, CHANNEL_FACH, CHANNEL_PCH, CHANNEL_RACH, TRANSPORT_CHANNEL_TYPE_COUNT };

struct cell_state {
    struct cell cell;  /* what the config says of it */
    uint64_t revision; /* each change raises it */
    struct rnc_address rnc;
    bool is_set_up;     /* by CELL SETUP. Otherwise it is the config's, or one of any_cell's that something needs */
    uint8_t generation; /* Configuration Generation ID */
    struct sync_thresholds thresholds;
};

extern const struct shape cell_state_shape;

/* One that no CELL SETUP has made. */
struct cell_state cell_state_default(struct cell cell);
/* A deep copy in one block, to be given to free(). NULL without memory. */
struct cell_state *cell_state_freeze(const struct cell_state *draft);
