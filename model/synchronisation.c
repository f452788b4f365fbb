#include "model/synchronisation.h"

#include "base/macros.h"

static const struct shape_field threshold_fields[] = {
    SHAPE_NUMBER(struct sync_thresholds, in_sync),
    SHAPE_NUMBER(struct sync_thresholds, out_of_sync),
    SHAPE_NUMBER(struct sync_thresholds, failure_timer),
};
const struct shape sync_thresholds_shape = SHAPE_OF(struct sync_thresholds, threshold_fields);

static const struct shape_field sync_fields[] = {
    SHAPE_NUMBER(struct link_sync, since),
    SHAPE_NUMBER(struct link_sync, timer_ends),
    SHAPE_STRUCT("thresholds", struct link_sync, thresholds, sync_thresholds_shape),
    SHAPE_NUMBER(struct link_sync, state),
    SHAPE_NUMBER(struct link_sync, is_lost),
    SHAPE_NUMBER(struct link_sync, is_reported),
};
const struct shape link_sync_shape = SHAPE_OF(struct link_sync, sync_fields);

enum { FRAMES_A_TENTH = 10 };

struct sync_thresholds sync_combine_thresholds(struct sync_thresholds a, struct sync_thresholds b)
{
    return (struct sync_thresholds){.in_sync = MIN(a.in_sync, b.in_sync),
                                    .out_of_sync = MAX(a.out_of_sync, b.out_of_sync),
                                    .failure_timer = MAX(a.failure_timer, b.failure_timer)};
}

int64_t sync_advance(struct link_sync *sync, int64_t until)
{
    struct sync_thresholds thresholds = sync->thresholds.in_sync ? sync->thresholds : DEFAULT_SYNC_THRESHOLDS;
    int64_t counted = sync->since + (sync->is_lost ? thresholds.out_of_sync : thresholds.in_sync);
    bool has_counted = counted <= until;

    if (sync->state != SYNC_IN) {
        if (sync->is_lost || !has_counted)
            return 0;
        sync->state = SYNC_IN;
        return counted;
    }
    if (has_counted && sync->is_lost && !sync->timer_ends)
        sync->timer_ends = counted + (int64_t)thresholds.failure_timer * FRAMES_A_TENTH;
    if (has_counted && !sync->is_lost && counted <= sync->timer_ends)
        sync->timer_ends = 0;
    if (!sync->timer_ends || sync->timer_ends > until)
        return 0;
    int64_t failed = sync->timer_ends;
    sync->timer_ends = 0;
    sync->state = SYNC_OUT;
    return failed;
}

struct link_sync sync_at(struct link_sync sync, int64_t frame)
{
    while (sync_advance(&sync, frame))
        continue;
    return sync;
}
