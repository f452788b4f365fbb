#include "client/load/histogram.h"

#include <math.h>
#include <stddef.h>

static const double SHORTEST = 1e-6;
static const double GROWTH = 1.02;

void histogram_add(struct histogram *histogram, double seconds)
{
    double bucket = log(fmax(seconds / SHORTEST, 1)) / log(GROWTH);
    histogram->buckets[(size_t)fmin(bucket, HISTOGRAM_BUCKETS - 1)]++;
    histogram->longest = fmax(histogram->longest, seconds);
    histogram->count++;
}

double histogram_percentile(const struct histogram *histogram, double fraction)
{
    uint64_t seen = 0;
    for (size_t bucket = 0; bucket < HISTOGRAM_BUCKETS && histogram->count; bucket++) {
        seen += histogram->buckets[bucket];
        if ((double)seen >= fraction * (double)histogram->count)
            return fmin(histogram->longest, SHORTEST * pow(GROWTH, (double)bucket + 0.5));
    }
    return 0;
}
