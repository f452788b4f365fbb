#include "server/state/cell_state.h"

static const struct shape_field cell_fields[] = {
    SHAPE_NUMBER(struct cell_state, revision),
    SHAPE_STRUCT("rnc", struct cell_state, rnc, rnc_address_shape),
    SHAPE_NUMBER(struct cell_state, is_set_up),
    SHAPE_NUMBER(struct cell_state, generation),
    SHAPE_STRUCT("thresholds", struct cell_state, thresholds, sync_thresholds_shape),
    SHAPE_STRUCT("measuring", struct cell_state, measuring, measuring_shape),
    SHAPE_STRUCT("config", struct cell_state, config, cell_config_shape),
    SHAPE_NUMBER(struct cell_state, is_ending),
    SHAPE_LIST("common_channels", struct cell_state, common_channels, common_channel_shape, MAX_COMMON_CHANNELS),
    SHAPE_LIST("information_blocks", struct cell_state, information_blocks, information_block_shape,
               MAX_INFORMATION_BLOCKS),
    SHAPE_NUMBER(struct cell_state, is_failed),
    SHAPE_NUMBER(struct cell_state, blocking),
    SHAPE_UNSTORED(struct cell_state, block_token),
};
const struct shape cell_state_shape = SHAPE_OF(struct cell_state, cell_fields);

struct cell_state cell_state_default(struct cell cell)
{
    return (struct cell_state){.cell = cell, .thresholds = DEFAULT_SYNC_THRESHOLDS};
}

struct cell_state *cell_state_freeze(const struct cell_state *draft)
{
    struct cell_state *frozen = shape_clone(&cell_state_shape, draft, 0);
    if (frozen)
        frozen->cell = draft->cell;
    return frozen;
}

struct cell_state cell_state_blank(const struct cell_state *cell)
{
    struct cell_state blank = cell_state_default(cell->cell);
    blank.revision = cell->revision;
    return blank;
}

bool cell_state_is_blank(const struct cell_state *cell)
{
    struct cell_state blank = cell_state_blank(cell);
    return shape_equal(&cell_state_shape, cell, &blank);
}

const char *const cell_condition_names[CELL_CONDITION_COUNT] = {"enabled", "blocking", "blocked", "failed"};

enum cell_condition cell_state_condition(const struct cell_state *cell)
{
    if (cell->is_failed)
        return CELL_FAILED;
    if (cell->blocking == BLOCK_DONE)
        return CELL_BLOCKED;
    return cell->blocking == BLOCK_ASKED ? CELL_BLOCKING : CELL_ENABLED;
}
