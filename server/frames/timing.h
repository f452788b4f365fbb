/* The times that synchronisation frames carry (TS 25.427 5.3 and 5.5), in eighths of a millisecond. */
#pragma once

#include "model/common_channels.h"
#include "server/executor/clock.h"
#include "server/state/timeline.h"

/* How early a frame with this CFN would be, from the end of the receiving window. `port` is 0 if it came on no bearer.
 */
int16_t timing_of_arrival(const struct frame_clock *clock, const struct context *context, uint16_t port, uint8_t cfn);
/* The same on a FACH or a PCH. */
int32_t timing_of_common_arrival(const struct frame_clock *clock, struct carriage carriage, uint16_t cfn);
/* The node's own time, as T2 and T3 give it. */
uint32_t timing_of_node(const struct frame_clock *clock);
