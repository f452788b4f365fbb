/* A cell as a value. All of it but `cell` is described by its shape, and so is copied and stored. */
#pragma once

#include "config/cells.h"
#include "model/family_broadcast.h"
#include "model/family_cell.h"
#include "model/family_channel.h"
#include "model/rnc_address.h"
#include "model/synchronisation.h"
#include "server/state/measuring.h"

/* How far a Block Resource procedure has got. */
enum blocking { BLOCK_NONE, BLOCK_ASKED, BLOCK_DONE };

struct cell_state {
    struct cell cell;  /* what the config says of it */
    uint64_t revision; /* each change raises it */
    struct rnc_address rnc;
    bool is_set_up;     /* by CELL SETUP. Otherwise it is the config's, or one of any_cell's that something needs */
    uint8_t generation; /* Configuration Generation ID */
    struct sync_thresholds thresholds;
    struct measuring measuring;
    struct cell_config config; /* if it is set up */
    bool is_ending;            /* it has been deleted, and its links are being ended */
    common_channel_list common_channels;
    information_block_list information_blocks;
    bool is_failed;
    uint8_t blocking;     /* enum blocking */
    uint64_t block_token; /* of the BLOCK RESOURCE REQUEST whose answer is awaited, or 0 */
};

extern const struct shape cell_state_shape;

/* One that no CELL SETUP has made. */
struct cell_state cell_state_default(struct cell cell);
/* A deep copy in one block, to be given to free(). NULL without memory. */
struct cell_state *cell_state_freeze(const struct cell_state *draft);
/* What is left of a cell when it has been deleted: only what the config says. */
struct cell_state cell_state_blank(const struct cell_state *cell);
/* Whether it holds nothing that is worth keeping. */
bool cell_state_is_blank(const struct cell_state *cell);

/* A cell in a word, for users. */
enum cell_condition { CELL_ENABLED, CELL_BLOCKING, CELL_BLOCKED, CELL_FAILED, CELL_CONDITION_COUNT };
extern const char *const cell_condition_names[CELL_CONDITION_COUNT];
enum cell_condition cell_state_condition(const struct cell_state *cell);
