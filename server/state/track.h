/*
 * The filter and the report criteria (TS 25.433 8.2.8.2, 8.3.8.2), for one measured object. The value is steady between
 * two changes by a user, so the filter's output moves one way, and each report's frame is computed and not polled for.
 */
#pragma once

#include "server/state/measuring.h"

/* `value` is absent if it is not available. Criteria that are met at the start need no hysteresis time. */
struct track track_start(const struct measurement_order *order, uint8_t member, struct maybe value, int64_t frame,
                         struct arena *arena);
/* The same track, whose layer 1 value is `value` from `now` on. Without memory the arena says so. */
struct track track_with_value(const struct measurement_order *order, const struct track *track, struct maybe value,
                              int64_t now, struct arena *arena);

/* The filter's output, rounded. */
struct maybe track_value(const struct measurement_order *order, const struct track *track, int64_t frame);
/* The first frame after `after` with a report, or NEVER. Of periodic reports due by `now`, it is the last. */
int64_t track_next_report(const struct measurement *measurement, const struct track *track, int64_t after, int64_t now);
/* For a track that was started or given a value in this frame: whether that causes a report at once. */
bool track_reports_at_once(const struct measurement_order *order, const struct track *track, int64_t now);
