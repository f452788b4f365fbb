/* Writes each noisy word with the answer that an exact decoder must give. */
#pragma once

#include <stdio.h>

#include "client/simulator/block.h"

enum dump_format { DUMP_CSV, DUMP_HEX };

void dump_heading(FILE *out, enum dump_format format, const struct chain *chain);
void dump_block(FILE *out, enum dump_format format, const struct chain *chain, struct point point,
                const struct block *block);
