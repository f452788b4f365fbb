/* Starting and stopping gap patterns. */
#pragma once

#include "rnc/operations/operation.h"

operation_builder gaps_build;
extern const struct operation_command gaps_command;

/* The plan's starts and stops, which a setup, an addition and a commit can carry too. */
struct gap_activation gaps_activation(const struct plan *plan);
