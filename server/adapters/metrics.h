#pragma once

#include "server/service.h"

/* Serves the counters to Prometheus, unless `metrics.listen` is off. docs/operating.md lists them. */
bool metrics_start(struct service *service, struct error *error);
