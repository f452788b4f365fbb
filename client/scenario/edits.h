/* A step's `edit`: changes to the PDU, by field path, before it is sent. */
#pragma once

#include "client/scenario/runner.h"

/* `edits` may be NULL. */
bool edits_apply(struct runner *runner, const struct yaml_value *edits, struct tree *tree);
