/* Latencies in constant memory, each kept to within 1%. */
#pragma once

#include <stdint.h>

enum { HISTOGRAM_BUCKETS = 1200 }; /* from a microsecond to over five hours */

struct histogram {
    uint64_t count;
    double longest;
    uint64_t buckets[HISTOGRAM_BUCKETS];
};

void histogram_add(struct histogram *histogram, double seconds);

/* The least latency that this fraction of them do not exceed; 0 if there are none. */
double histogram_percentile(const struct histogram *histogram, double fraction);
