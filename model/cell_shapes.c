#include "model/family_cell.h"

static const struct shape_field channel_fields[] = {
    SHAPE_NUMBER(struct own_channel, type),
    SHAPE_NUMBER(struct own_channel, id),
    SHAPE_NUMBER(struct own_channel, power),
    SHAPE_NUMBER(struct own_channel, has_diversity),
    SHAPE_NUMBER(struct own_channel, scrambling_code),
    SHAPE_NUMBER(struct own_channel, channelisation_code),
};
static const struct shape channel_shape = SHAPE_OF(struct own_channel, channel_fields);

static const struct shape_field config_fields[] = {
    SHAPE_NUMBER(struct cell_config, local_cell),
    SHAPE_NUMBER(struct cell_config, t_cell),
    SHAPE_NUMBER(struct cell_config, uplink_uarfcn),
    SHAPE_NUMBER(struct cell_config, downlink_uarfcn),
    SHAPE_NUMBER(struct cell_config, max_power),
    SHAPE_NUMBER(struct cell_config, scrambling_code),
    SHAPE_NUMBER(struct cell_config, timing_adjustment_mode),
    SHAPE_NUMBER(struct cell_config, tpc_pattern_count),
    SHAPE_NUMBER(struct cell_config, power_raise_limit),
    SHAPE_NUMBER(struct cell_config, power_averaging_window),
    SHAPE_NUMBER(struct cell_config, bch),
    SHAPE_LIST("channels", struct cell_config, channels, channel_shape, MAX_OWN_CHANNELS),
};
const struct shape cell_config_shape = SHAPE_OF(struct cell_config, config_fields);
