/* Whether a cell's system information fits on its BCH. */
#pragma once

#include "model/cause.h"
#include "model/family_broadcast.h"

/* Every block must have a repetition, and every segment a position. */
struct fault schedule_check(information_block_list blocks, struct arena *arena);
