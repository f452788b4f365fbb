#pragma once

#include "server/executor/executor.h"

/* After a restart: finishes the cell deletions that it cut short, before anyone can see their links. */
bool ending_cells_finish(struct executor *executor);
