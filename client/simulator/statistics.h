/* Curves of error rates, and what theory says of them. */
#pragma once

#include "client/simulator/chain.h"

enum { MOST_POINTS = 200 };

/* How many other words lie at each distance from a word, on average. */
struct spectrum {
    double neighbours[TFCI_MAX_LENGTH + 1];
};

struct sample {
    struct point point;
    double x; /* the one of those two that is swept */
    double esn0_db;
    uint64_t words, errors;
    double rate, low, high; /* with Wilson's 95% interval */
    double union_bound;     /* NaN where there is none */
};

/* One field of one chain. */
struct curve {
    const char *label;
    unsigned field; /* 0 without a split */
    bool has_bound;
    struct spectrum spectrum;
    double bound_shift_db; /* from x to Es/N0 */
    size_t count;
    struct sample samples[MOST_POINTS];
};

/* Fills in the rate and its interval. */
void statistics_estimate(struct sample *sample);

/* False unless the union bound applies: one cell, antipodal bits and AWGN. */
bool statistics_spectrum_of_field(const struct chain *chain, unsigned field, struct spectrum *spectrum);
double statistics_union_bound(const struct spectrum *spectrum, double esn0_db);

/* Where the curve first falls through a rate, by a straight line on the log axis; NaN if no two points lie around it.
 */
double statistics_crossing(const struct curve *curve, double rate);
