/* Cells as tfcictl shows them. */
#pragma once

#include <jansson.h>

#include "proto/fields.h"

/* What `cell show --json` prints. */
json_t *cell_json_of(const Tfci__V1__Cell *cell);

void print_cell_heading(void);
void print_cell_row(const Tfci__V1__Cell *cell);
/* All of it, on several lines or as one line of JSON. */
void print_cell(const Tfci__V1__Cell *cell, bool json);
