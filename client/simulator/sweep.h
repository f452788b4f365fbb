/* The values of --ebn0 and --offset. */
#pragma once

#include "client/simulator/statistics.h"

struct sweep {
    size_t count;
    double decibels[MOST_POINTS];
};

/* An option's `parse` function: values and FROM:STEP:TO ranges, with commas between. */
bool sweep_parse(const char *text, void *sweep, struct error *error);
