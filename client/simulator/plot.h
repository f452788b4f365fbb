/* Draws error-rate curves as SVG, on a log axis. */
#pragma once

#include <stdio.h>

#include "client/simulator/statistics.h"

struct plot {
    const char *title; /* may be NULL */
    bool sweeps_offset;
    const struct curve *curves;
    size_t count;
};

void plot_write(FILE *out, const struct plot *plot);
