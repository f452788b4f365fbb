/* Control frames on the bearers of common channels (TS 25.435). */
#pragma once

#include "server/executor/executor.h"

/* Takes a datagram whose port belongs to a FACH, a PCH or a RACH. */
void common_frames_receive(struct executor *executor, const struct fp_datagram *datagram);
