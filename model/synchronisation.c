#include "model/synchronisation.h"

static const struct shape_field threshold_fields[] = {
    SHAPE_NUMBER(struct sync_thresholds, in_sync),
    SHAPE_NUMBER(struct sync_thresholds, out_of_sync),
    SHAPE_NUMBER(struct sync_thresholds, failure_timer),
};
const struct shape sync_thresholds_shape = SHAPE_OF(struct sync_thresholds, threshold_fields);
