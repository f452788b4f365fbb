/* The shapes of a radio configuration and of its parts, with which to compare, hash and copy them. */
#pragma once

#include "model/radio.h"
#include "model/shape.h"

extern const struct shape radio_config_shape;
extern const struct shape dch_shape;
extern const struct shape dsch_shape;
extern const struct shape tfs_shape;
extern const struct shape tfc_shape;
