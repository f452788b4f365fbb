#pragma once

#include <stdio.h>

#include "client/cli/command.h"

/* Lists the commands whose first word is `family`, or all of them for NULL. */
void help_list(FILE *out, const char *family);
void help_command(FILE *out, const struct command *command);
