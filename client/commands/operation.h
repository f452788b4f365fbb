/* Commands that need no file of their own, since their row in rnc/operations says all about them. */
#pragma once

#include "client/cli/command.h"
#include "model/procedures.h"

/* Returns NULL unless the procedure's operation has a `command`. */
const struct command *operation_as_command(enum procedure procedure);
