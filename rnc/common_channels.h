/* The common channels and the system information that the test RNC gives a cell. */
#pragma once

#include "model/family_broadcast.h"
#include "model/family_channel.h"

/* Physical channels 4 and 5 (its PICH), with PCH 1 and FACHs 2 and 3. */
extern const struct common_channel usual_sccpch;
/* Physical channels 6 and 7 (its AICH), with RACH 4. */
extern const struct common_channel usual_prach;
/* A schedule of the MIB and SIBs 1, 3, 5, 7 and 11. They hold almost nothing, so no UE could camp on them. */
extern const information_block_list usual_information_blocks;
