/* The Prometheus metrics. They are read from the other parts at each scrape. */
#pragma once

#include "net/metrics_endpoint.h"
#include "server/rpc/api.h"

struct metrics {
    const struct api *api; /* which knows the other parts */
    const struct capture_writer *capture;
    struct metrics_endpoint *endpoint; /* NULL if metrics.listen is off */
};

bool metrics_start(struct metrics *metrics, struct error *error);
